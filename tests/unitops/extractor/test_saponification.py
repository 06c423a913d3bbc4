import pytest
from scipy.optimize import brentq

from unitops import Impeller, LiquidReaction, StirredExtractor, System

ESTER = "butyl acetate"


@pytest.fixture(scope="module")
def system():
    return System(["water", ESTER, "1-butanol", "NaOH", "sodium acetate", "toluene"], model="UNIFAC-LLE")


@pytest.mark.parametrize("alkali", [2, 50])
def test_alkaline_hydrolysis_is_transfer_in_series_with_a_second_order_reaction(system, alkali):
    """Hiraoka's balances, kLa (C_i - C_A) = k2 C_A C_B, in a vessel that the liquids flow through."""
    k2, state = 1e-3, {"T": "30 degC", "P": "1 atm"}
    water = system.stream(flow="10 mL/s", solvent="water", concentrations={"NaOH": alkali}, **state)
    oil = system.stream(flow="1 mL/s", mole_fractions={ESTER: 0.01, "toluene": 0.99}, **state)
    reaction = LiquidReaction(
        stoichiometry={ESTER: -1, "NaOH": -1, "1-butanol": 1, "sodium acetate": 1},
        basis="concentration",
        rate={"rate_constant": "1 L/(mol*s)"},
    )
    unit = StirredExtractor(diameter=0.14, impeller=Impeller(diameter=0.05), speed=10, reactions=[reaction])
    result = unit.solve(continuous=water, dispersed=oil)

    aqueous, drops = (result.outlets[port].volume_flow for port in unit.OUTLETS)
    m, outside, inside = (
        each[ESTER] for each in (result.distribution_coefficient, result.k_continuous, result.k_dispersed)
    )
    films = (m / outside + 1 / inside) / (result.interfacial_area * unit.volume)

    def residual(extent):
        reacting = k2 * (water.flows["NaOH"] - extent) / aqueous * unit.volume * (1 - result.holdup)
        removed = oil.flows[ESTER] / (1 + drops * (films + m / (reacting + aqueous)))
        return removed * reacting / (reacting + aqueous) - extent

    extent = brentq(residual, 0, water.flows["NaOH"])
    assert result.outlets["continuous"].flows["sodium acetate"] == pytest.approx(extent, rel=0.01)
    assert result.conversion["NaOH"] == pytest.approx(extent / water.flows["NaOH"], rel=0.01)
    # CRC, in kJ/mol: the gases butyl acetate and 1-butanol, and the ions OH- and acetate.
    assert result.reaction_heat / extent == pytest.approx(1e3 * (-485.3 - 230.0 + 274.9 + 486.0), rel=0.03)


def test_an_acetate_buffer_has_its_standard_ph():
    """IUPAC's secondary standard: 0.1 mol/L each of acetic acid and sodium acetate, at 25 C."""
    flows = {"water": 55.1, "sodium acetate": 0.1, "acetic acid": 0.1}
    buffer = System(list(flows)).stream(flows=flows, T="25 degC", P="1 atm")
    assert buffer.pH == pytest.approx(4.65, abs=0.02)
