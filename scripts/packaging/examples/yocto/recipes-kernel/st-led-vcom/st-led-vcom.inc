# SPDX-License-Identifier: GPL-2.0

LICENSE = "GPL-2.0-only"
LIC_FILES_CHKSUM = "file://LICENSE;md5=b234ee4d69f5fce4486a80fdaf4a4263"

FILESEXTRAPATHS:prepend := "${ST_LED_VCOM_SOURCE}:"
PARTS = "LICENSE Makefile Kbuild dkms.conf drivers dts-overlays scripts"
SRC_URI = "${@' '.join('file://%s;subdir=${BP}' % part for part in d.getVar('PARTS').split())}"
