# SPDX-License-Identifier: GPL-2.0

SUMMARY = "Drivers for ST's STP16 LED sink chains and STVM100 VCOM calibrator"

require st-led-vcom.inc
inherit module

PACKAGECONFIG ??= "dim faults regulator"
PACKAGECONFIG[dim] = ",CONFIG_LEDS_STP16_DIM=n"
PACKAGECONFIG[faults] = ",CONFIG_LEDS_STP16_FAULTS=n"
PACKAGECONFIG[regulator] = ",CONFIG_STVM100_REGULATOR=n"
EXTRA_OEMAKE += "${PACKAGECONFIG_CONFARGS}"
