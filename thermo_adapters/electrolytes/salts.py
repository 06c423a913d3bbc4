"""The salts that a `System` knows: strong electrolytes, dissolved in water and fully dissociated."""

from __future__ import annotations

import math
import unicodedata
from dataclasses import dataclass

from thermo_adapters.arrays import GAS_CONSTANT

_FARADAY = 96485.33212


@dataclass(frozen=True)
class Ion:
    """An ion in water."""

    name: str
    """Formula and charge, as in `"SO4-2"`."""
    full_name: str
    charge: int
    molar_mass: float
    """kg/mol."""
    conductance: float
    """S m2 per mole of charge, at 25 C and infinite dilution (CRC Handbook of Chemistry and Physics)."""
    salting_out: float
    """m3/mol: h_i of Weisenberger and Schumpe, AIChE J. 42 (1996) 298."""

    @property
    def diffusivity(self) -> float:
        """m2/s in water at 25 C and infinite dilution, by Nernst's D = R T lambda / (|z| F^2)."""
        return GAS_CONSTANT * 298.15 * self.conductance / (abs(self.charge) * _FARADAY**2)


@dataclass(frozen=True)
class Salt:
    """A salt of one cation and one anion. Hydroxides and sulfuric acid count as salts.

    `name` is its formula and `cas` its CAS number. `ions` has the cation and the anion, each with its number.
    """

    name: str
    """The formula."""
    cas: str
    ions: tuple[tuple[Ion, int], tuple[Ion, int]]
    """The cation and the anion, each with its number in the formula."""

    @property
    def full_name(self) -> str:
        """As in `"sodium sulfate"`."""
        if self.name == "H2SO4":
            return "sulfuric acid"
        return " ".join(ion.full_name for ion, _ in self.ions)

    @property
    def molar_mass(self) -> float:
        """kg/mol, without water of crystallisation."""
        return sum(count * ion.molar_mass for ion, count in self.ions)

    @property
    def ion_count(self) -> int:
        """How many ions one formula unit gives."""
        return sum(count for _, count in self.ions)

    @property
    def ionic_strength(self) -> float:
        """The ionic strength at unit concentration."""
        return sum(count * ion.charge**2 for ion, count in self.ions) / 2

    @property
    def diffusivity(self) -> float:
        """m2/s in water at 25 C and infinite dilution, by Nernst's D = sum(nu) / sum(nu_i / D_i)."""
        return self.ion_count / sum(count / ion.diffusivity for ion, count in self.ions)


# Molar masses use the atomic weights of `chemicals`, so that a reaction with a molecule conserves mass.
IONS = {
    ion.name: ion
    for ion in (
        Ion("H+", "hydrogen", 1, 1.00794e-3, 349.65e-4, 0.0),
        Ion("Li+", "lithium", 1, 6.941e-3, 38.66e-4, 0.0754e-3),
        Ion("Na+", "sodium", 1, 22.98977e-3, 50.08e-4, 0.1143e-3),
        Ion("K+", "potassium", 1, 39.0983e-3, 73.48e-4, 0.0922e-3),
        Ion("NH4+", "ammonium", 1, 18.03846e-3, 73.5e-4, 0.0556e-3),
        Ion("Mg+2", "magnesium", 2, 24.305e-3, 53e-4, 0.1694e-3),
        Ion("Ca+2", "calcium", 2, 40.078e-3, 59.47e-4, 0.1762e-3),
        Ion("Ba+2", "barium", 2, 137.327e-3, 63.6e-4, 0.2168e-3),
        Ion("Cu+2", "copper(II)", 2, 63.546e-3, 53.6e-4, 0.1675e-3),
        Ion("Zn+2", "zinc", 2, 65.38e-3, 52.8e-4, 0.1537e-3),
        Ion("Al+3", "aluminium", 3, 26.981538e-3, 61e-4, 0.2174e-3),
        Ion("OH-", "hydroxide", -1, 17.00734e-3, 198e-4, 0.0839e-3),
        Ion("Cl-", "chloride", -1, 35.453e-3, 76.31e-4, 0.0318e-3),
        Ion("Br-", "bromide", -1, 79.904e-3, 78.1e-4, 0.0269e-3),
        Ion("I-", "iodide", -1, 126.90447e-3, 76.8e-4, 0.0039e-3),
        Ion("OCl-", "hypochlorite", -1, 51.4524e-3, 42e-4, 0.0318e-3),  # Estimates.
        Ion("NO3-", "nitrate", -1, 62.0049e-3, 71.42e-4, 0.0128e-3),
        Ion("SCN-", "thiocyanate", -1, 58.0824e-3, 66e-4, 0.0627e-3),
        Ion("HS-", "hydrosulfide", -1, 33.07294e-3, 65e-4, 0.0851e-3),
        Ion("HCO3-", "bicarbonate", -1, 61.01684e-3, 44.5e-4, 0.0967e-3),
        Ion("CH3COO-", "acetate", -1, 59.04402e-3, 40.9e-4, 0.05e-3),  # The salting-out is an estimate.
        Ion("HSO3-", "bisulfite", -1, 81.07114e-3, 58e-4, 0.0549e-3),
        Ion("H2PO4-", "dihydrogen phosphate", -1, 96.987241e-3, 36e-4, 0.0906e-3),
        Ion("CO3-2", "carbonate", -2, 60.0089e-3, 69.3e-4, 0.1423e-3),
        Ion("SO3-2", "sulfite", -2, 80.0632e-3, 72e-4, 0.127e-3),
        Ion("SO4-2", "sulfate", -2, 96.0626e-3, 80e-4, 0.1117e-3),
        Ion("HPO4-2", "hydrogen phosphate", -2, 95.979301e-3, 57e-4, 0.1499e-3),
        Ion("PO4-3", "phosphate", -3, 94.971361e-3, 92.8e-4, 0.2119e-3),
    )
}


def _salt(formula: str, cas: str, cation_name: str, anion_name: str) -> Salt:
    cation, anion = IONS[cation_name], IONS[anion_name]
    charge = math.lcm(cation.charge, anion.charge)
    return Salt(formula, cas, ((cation, charge // cation.charge), (anion, charge // -anion.charge)))


SALTS = (
    _salt("H2SO4", "7664-93-9", "H+", "SO4-2"),
    _salt("LiCl", "7447-41-8", "Li+", "Cl-"),
    _salt("LiBr", "7550-35-8", "Li+", "Br-"),
    _salt("LiOH", "1310-65-2", "Li+", "OH-"),
    _salt("NaCl", "7647-14-5", "Na+", "Cl-"),
    _salt("NaBr", "7647-15-6", "Na+", "Br-"),
    _salt("NaI", "7681-82-5", "Na+", "I-"),
    _salt("NaOH", "1310-73-2", "Na+", "OH-"),
    _salt("NaOCl", "7681-52-9", "Na+", "OCl-"),
    _salt("NaNO3", "7631-99-4", "Na+", "NO3-"),
    _salt("NaSCN", "540-72-7", "Na+", "SCN-"),
    _salt("NaHCO3", "144-55-8", "Na+", "HCO3-"),
    _salt("NaH2PO4", "7558-80-7", "Na+", "H2PO4-"),
    _salt("Na2CO3", "497-19-8", "Na+", "CO3-2"),
    _salt("Na2SO4", "7757-82-6", "Na+", "SO4-2"),
    _salt("Na2SO3", "7757-83-7", "Na+", "SO3-2"),
    _salt("Na2HPO4", "7558-79-4", "Na+", "HPO4-2"),
    _salt("Na3PO4", "7601-54-9", "Na+", "PO4-3"),
    _salt("NaHS", "16721-80-5", "Na+", "HS-"),
    _salt("NaHSO3", "7631-90-5", "Na+", "HSO3-"),
    _salt("NaCH3CO2", "127-09-3", "Na+", "CH3COO-"),
    _salt("KCl", "7447-40-7", "K+", "Cl-"),
    _salt("KBr", "7758-02-3", "K+", "Br-"),
    _salt("KI", "7681-11-0", "K+", "I-"),
    _salt("KOH", "1310-58-3", "K+", "OH-"),
    _salt("KNO3", "7757-79-1", "K+", "NO3-"),
    _salt("KSCN", "333-20-0", "K+", "SCN-"),
    _salt("KHCO3", "298-14-6", "K+", "HCO3-"),
    _salt("KH2PO4", "7778-77-0", "K+", "H2PO4-"),
    _salt("K2CO3", "584-08-7", "K+", "CO3-2"),
    _salt("K2SO4", "7778-80-5", "K+", "SO4-2"),
    _salt("K2HPO4", "7758-11-4", "K+", "HPO4-2"),
    _salt("K3PO4", "7778-53-2", "K+", "PO4-3"),
    _salt("NH4Cl", "12125-02-9", "NH4+", "Cl-"),
    _salt("NH4NO3", "6484-52-2", "NH4+", "NO3-"),
    _salt("(NH4)2SO4", "7783-20-2", "NH4+", "SO4-2"),
    _salt("MgCl2", "7786-30-3", "Mg+2", "Cl-"),
    _salt("Mg(NO3)2", "10377-60-3", "Mg+2", "NO3-"),
    _salt("MgSO4", "7487-88-9", "Mg+2", "SO4-2"),
    _salt("CaCl2", "10043-52-4", "Ca+2", "Cl-"),
    _salt("Ca(NO3)2", "10124-37-5", "Ca+2", "NO3-"),
    _salt("BaCl2", "10361-37-2", "Ba+2", "Cl-"),
    _salt("CuSO4", "7758-98-7", "Cu+2", "SO4-2"),
    _salt("ZnSO4", "7733-02-0", "Zn+2", "SO4-2"),
    _salt("Al2(SO4)3", "10043-01-3", "Al+3", "SO4-2"),
)

_TRADE_NAMES = {
    "caustic soda": "NaOH",
    "NaClO": "NaOCl",
    "CH3COONa": "NaCH3CO2",
    "NaOAc": "NaCH3CO2",
    "potash": "K2CO3",
    "caustic potash": "KOH",
    "soda ash": "Na2CO3",
    "table salt": "NaCl",
    "baking soda": "NaHCO3",
    "sodium hydrogen carbonate": "NaHCO3",
    "potassium hydrogen carbonate": "KHCO3",
    "sodium hydrogen sulfite": "NaHSO3",
    "sodium hydrogen sulfide": "NaHS",
    "monosodium phosphate": "NaH2PO4",
    "monopotassium phosphate": "KH2PO4",
    "disodium phosphate": "Na2HPO4",
    "disodium hydrogen phosphate": "Na2HPO4",
    "dipotassium phosphate": "K2HPO4",
    "dipotassium hydrogen phosphate": "K2HPO4",
    "trisodium phosphate": "Na3PO4",
    "tripotassium phosphate": "K3PO4",
    "copper sulfate": "CuSO4",
    "cupric sulfate": "CuSO4",
}


def _folded(name: str) -> str:
    plain = "".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())
    return plain.replace("sulph", "sulf").replace("aluminum", "aluminium")


_BY_NAME = {_folded(key): salt for salt in SALTS for key in (salt.name, salt.full_name, salt.cas)}
_BY_NAME |= {_folded(name): _BY_NAME[_folded(formula)] for name, formula in _TRADE_NAMES.items()}


def find_salt(name: str) -> Salt | None:
    """The salt with this formula, name or CAS number, in any letter case, or None.

    >>> find_salt("Sodium sulphate").name
    'Na2SO4'
    """
    return _BY_NAME.get(_folded(name))
