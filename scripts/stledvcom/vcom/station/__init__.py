# SPDX-License-Identifier: GPL-2.0
"""A fixture, and what each panel on it goes through."""
