"""Published constants of aqueous salts, and what stands in where there is none."""

from thermo_adapters.electrolytes.salts import Salt

# beta0, beta1, beta2, C_phi and the highest molality fitted, at 25 C. May, Rowland, Hefter and Koenigsberger,
# J. Chem. Eng. Data 56 (2011) 5066.
PITZER = {
    "LiCl": (0.1516, 0.2975, 0.0, 0.003227, 8.5),
    "LiBr": (0.1842, 0.2363, 0.0, 0.003333, 11.0),
    "LiOH": (0.04217, -0.08799, 0.0, -0.00065, 5.0),
    "NaCl": (0.07831, 0.2677, 0.0, 0.000864, 6.148),
    "NaBr": (0.1083, 0.239, 0.0, -0.00104, 9.0),
    "NaI": (0.1261, 0.317, 0.0, 0.00026, 9.0),
    "NaOH": (0.09226, 0.2424, 0.0, 0.003343, 11.5),
    "NaNO3": (0.003614, 0.2062, 0.0, -5.18e-05, 10.75),
    "NaSCN": (0.1048, 0.3242, 0.0, -0.0018, 12.0),
    "NaHCO3": (-0.05876, 0.5535, 0.0, 0.008285, 1.3),
    "NaH2PO4": (-0.05135, 0.05496, 0.0, 0.007441, 6.5),
    "Na2CO3": (0.04625, 1.264, 0.0, 0.002943, 3.115),
    "Na2SO4": (0.01959, 1.049, 0.0, 0.005416, 5.0),
    "Na2HPO4": (-0.02266, 1.249, 0.0, 0.00752, 2.0),
    "Na3PO4": (0.139, 5.419, 0.0, -0.04454, 0.8),
    "KCl": (0.04874, 0.2215, 0.0, -0.00098, 5.0),
    "KBr": (0.05517, 0.2361, 0.0, -0.00148, 5.5),
    "KI": (0.06468, 0.3112, 0.0, -0.00213, 8.98),
    "KOH": (0.1611, 0.137, 0.0, -0.00138, 14.0),
    "KNO3": (-0.07733, 0.04925, 0.0, 0.005547, 3.8),
    "KSCN": (0.04159, 0.2291, 0.0, -0.00254, 5.0),
    "KHCO3": (-0.01558, 0.07556, 0.0, -0.00469, 1.0),
    "KH2PO4": (-0.1231, 0.09124, 0.0, 0.02453, 1.8),
    "K2CO3": (0.1305, 1.606, 0.0, 0.00024, 8.102),
    "K2SO4": (0.07424, 0.5188, 0.0, -0.01057, 2.0),
    "K2HPO4": (0.043, 1.147, 0.0, 0.001486, 7.0),
    "K3PO4": (0.3422, 5.452, 0.0, -0.09154, 0.7),
    "NH4Cl": (0.05094, 0.2068, 0.0, -0.00285, 7.405),
    "NH4NO3": (-0.01709, 0.09198, 0.0, 0.000419, 20.0),
    "(NH4)2SO4": (0.04211, 0.582, 0.0, -0.00134, 5.5),
    "MgCl2": (0.3553, 1.644, 0.0, 0.005098, 5.925),
    "Mg(NO3)2": (0.3405, 1.672, 0.0, -0.00901, 4.0),
    "MgSO4": (0.2153, 3.29, -40.15, 0.02794, 3.618),
    "CaCl2": (0.31, 1.618, 0.0, -0.00125, 5.0),
    "Ca(NO3)2": (0.1683, 1.65, 0.0, -0.00687, 6.0),
    "BaCl2": (0.2891, 1.217, 0.0, -0.02987, 1.8),
    "CuSO4": (0.2281, 2.505, -50.28, 0.005787, 1.42),
    "ZnSO4": (0.1991, 2.63, -37.74, 0.02892, 3.5),
    "H2SO4": (0.1369, -0.883, 0.0, -0.00155, 6.0),  # An estimate: our fit to recalled osmotic coefficients.
    "Al2(SO4)3": (0.822, 21.12, -4813.0, -0.0799, 1.1),
}

# The salt whose constants are used, per unit of charge, for one that a table lacks. Each entry is an
# estimate from ions of like charge and size, and each use is reported in a warning.
STAND_INS = {
    "LiBr": "LiCl",
    "NaSCN": "NaI",
    "NaCH3CO2": "NaI",
    "NaHS": "NaCl",
    "NaOCl": "NaCl",
    "NaHSO3": "NaHCO3",
    "Na2SO3": "Na2SO4",
    "KSCN": "KI",
    "KH2PO4": "NaH2PO4",
    "K2HPO4": "Na2HPO4",
    "K3PO4": "Na3PO4",
    "(NH4)2SO4": "NH4Cl",
    "Ca(NO3)2": "Mg(NO3)2",
    "ZnSO4": "MgSO4",
    "Al2(SO4)3": "MgSO4",
}

# d(sigma)/dc near 25 C in mN/m per mol/L, as compiled in the salt library of pyoomph. KI is the value that
# Table I of Linek, Benes and Holecek (1988) implies. The compilation's MgSO4 and ZnSO4 are left out, because
# they exceed the sum of their ions' shares by three times the usual scatter.
_TENSION_INCREMENTS = {"LiCl": 1.63, "NaCl": 1.64, "KCl": 1.60, "NH4Cl": 1.39, "MgCl2": 3.16, "CaCl2": 3.66}
_TENSION_INCREMENTS |= {"BaCl2": 3.15, "NaBr": 1.53, "KBr": 1.48, "NaI": 1.21, "KI": 0.88, "NaNO3": 1.16}
_TENSION_INCREMENTS |= {"KNO3": 1.06, "NH4NO3": 0.85, "Na2SO4": 2.70, "K2SO4": 2.58, "NaHCO3": 1.60}
_TENSION_INCREMENTS |= {"Na2CO3": 2.85, "LiOH": 1.80, "NaOH": 1.80, "KOH": 1.75}

# Increments add up over ions to about 0.2 mN/m per mol/L (Marcus, J. Chem. Eng. Data 55 (2010) 3641).
# The first two lines split the table above, with NaCl shared equally. The others are estimates.
_ION_SHARES = {"Li+": 0.81, "Na+": 0.82, "K+": 0.76, "NH4+": 0.57, "Mg+2": 1.52, "Ca+2": 2.02, "Ba+2": 1.51}
_ION_SHARES |= {
    "OH-": 0.98,
    "Cl-": 0.82,
    "Br-": 0.71,
    "NO3-": 0.34,
    "HCO3-": 0.78,
    "CO3-2": 1.21,
    "SO4-2": 1.06,
}
_ION_SHARES |= {"Cu+2": 1.52, "Zn+2": 1.52, "Al+3": 2.3, "SCN-": -0.32, "HS-": 0.82, "HSO3-": 0.78}
_ION_SHARES |= {"H2PO4-": 0.78, "SO3-2": 1.06, "HPO4-2": 1.06, "PO4-3": 1.6}
_ION_SHARES |= {"H+": -0.3, "OCl-": 0.82, "CH3COO-": 0.1}

# Salting-out: h_G at 25 C in m3/kmol and its slope per K. Weisenberger and Schumpe, AIChE J. 42 (1996) 298.
SALTING_OUT = {
    "7782-44-7": (0.0, -0.334e-3),  # oxygen
    "124-38-9": (-0.0172, -0.338e-3),  # carbon dioxide
    "7727-37-9": (-0.0010, -0.605e-3),  # nitrogen
    "7783-06-4": (-0.0333, 0.0),  # hydrogen sulfide
    "1333-74-0": (-0.0218, -0.299e-3),  # hydrogen
    "74-82-8": (0.0022, -0.524e-3),  # methane
    "10024-97-2": (-0.0085, -0.479e-3),  # nitrous oxide
    "7664-41-7": (-0.0481, 0.0),  # ammonia
    "7446-09-5": (-0.0817, 0.275e-3),  # sulfur dioxide
}


def tension_increment(salt: Salt) -> tuple[float, bool]:
    """d(sigma)/dc in N/m per mol/m3, and whether it is only an estimate."""
    if salt.name in _TENSION_INCREMENTS:
        return 1e-6 * _TENSION_INCREMENTS[salt.name], False
    return 1e-6 * sum(count * _ION_SHARES[ion.name] for ion, count in salt.ions), True
