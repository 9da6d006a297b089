# SPDX-License-Identifier: GPL-2.0
"""An STVM100 and its circuit."""
