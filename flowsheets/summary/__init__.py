"""A result on one screen: what was asked for, the products, the equipment and the warnings."""
