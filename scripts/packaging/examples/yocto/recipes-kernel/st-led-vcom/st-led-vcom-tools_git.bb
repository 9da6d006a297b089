# SPDX-License-Identifier: GPL-2.0

SUMMARY = "The commands ledchain and vcom"

require st-led-vcom.inc

do_configure[noexec] = "1"
do_compile[noexec] = "1"

do_install() {
	oe_runmake tools_install DESTDIR=${D} PREFIX=${prefix}
}

FILES:${PN} += "${datadir}/st-led-vcom"
RDEPENDS:${PN} = "python3-core python3-modules"
