# SPDX-License-Identifier: GPL-2.0
# An external tree for Buildroot. Documentation/other-boards.rst says how to use it.

include $(sort $(wildcard $(BR2_EXTERNAL_ST_LED_VCOM_PATH)/*/*.mk))
