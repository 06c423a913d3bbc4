"""Published correlations, as functions of SI numbers or arrays. Import them from the module of their topic.

Trays: `tray_flooding`, `tray_hydraulics`, `tray_transfer`, and `tray_geometry` for the dimensions.
Packings: `packed_hydraulics`, `packed_transfer`, and `packings` for the catalogue.
Stirred vessels: `stirred_power`, `gassed_impeller`, `aeration`, `drop_size`, `drop_transfer`.
Others: `bubble_column`, `ejector`, `jet_pump`, `kinetics`, `shortcut`.

`help` of a function gives its equation, arguments, source and measured range. A call outside that range
gives a `RangeWarning`. `unitops list correlations` names them all.
"""
