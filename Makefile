# SPDX-License-Identifier: GPL-2.0
# "make help" lists the targets. Kbuild has the rules for the modules themselves.

KVER ?= $(shell uname -r)
# KERNEL_SRC is what Yocto calls it.
KDIR ?= $(or $(KERNEL_SRC),/lib/modules/$(KVER)/build)
OVERLAY_OUT ?= dts-overlays
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

OVERLAYS := $(patsubst dts-overlays/%-overlay.dts,$(OVERLAY_OUT)/%.dtbo, \
		       $(wildcard dts-overlays/*-overlay.dts))

# The rig reads these from its environment, so that they reach it as they were typed.
export KERNEL KSRC T SEED DURATION DESTDIR PREFIX FROM TABLE PARAMS BASE

# CONFIG_LEDS_STP16_DIM=n, CONFIG_LEDS_STP16_FAULTS=n and CONFIG_STVM100_REGULATOR=n leave those
# parts out. Make hands them down by itself, to Kbuild and to the rig.

# $(call rig,GROUPS,COMMAND): installs what scripts/packaging/need has in those groups, and runs the rig.
rig-anywhere = scripts/packaging/need $(1) && PYTHONPATH=tests:scripts $(PYTHON) -B -m rig $(2)
rig = @tests/rig/check-host $@ && $(rig-anywhere)

modules: ## the drivers, for the running kernel, or for KDIR or KERNEL_SRC
modules_install: ## copies them, without DKMS; INSTALL_MOD_PATH=folder
modules modules_install:
	@scripts/packaging/check-headers "$(KDIR)" "$(ARCH)"
	$(MAKE) -C "$(KDIR)" M="$(CURDIR)" $@

tools_install: ## copies ledchain and vcom alone; DESTDIR=folder PREFIX=/usr
	@scripts/install tools

overlays: $(OVERLAYS) ## dts-overlays/*.dtbo

$(OVERLAY_OUT)/%.dtbo: dts-overlays/%-overlay.dts $(wildcard dts-overlays/*.dtsi)
	dtc -I dts -O dtb -Wno-unit_address_vs_reg -Wno-gpios_property -Wno-label_is_string \
	    -o $@ $<

install: ## modules (by DKMS), overlays, tools and manual pages; FROM=git-url
	@scripts/install install

uninstall: ## undo that
	@scripts/install uninstall

deb: ## the same as a Debian package, in dist/
	@$(call rig-anywhere,deb,deb)

demo: ## a short tour on the emulated board
	$(call rig,uml,demo)

shell: ## a prompt on the emulated board, below a live view; TABLE=file.csv PARAMS=a=1,b BASE=overlay
	$(call rig,uml,shell)

test: ## the drivers' and tools' tests; T=name picks some, SEED=n other dice
	$(call rig,test,test)

kunit: ## the KUnit suites alone, a line for each case; T=name picks some
	$(call rig,uml,kunit)

kernel: ## builds the test kernel, or the one that KERNEL names, and its modules
	$(call rig,uml,kernel)

stress: ## everything at once on several CPUs; SEED=n DURATION=seconds
	$(call rig,test,stress)

coverage: ## the tests, and the drivers' lines that they miss
	$(call rig,test,coverage)

bench: ## modelled speed against two peers, in a table and plots
	$(call rig,bench,bench)

picture: ## the README's picture of the demo
	$(call rig,uml,picture)

lint: ## checkpatch, sparse, coccinelle, kernel-doc, flake8, mypy, shellcheck
	$(call rig,lint,lint)

html: ## the manual, in Documentation/output/
	@scripts/packaging/need docs
	$(PYTHON) -m sphinx -q -W -b html Documentation Documentation/output

series: ## the patches for the mainline kernel, in dist/series/
	@$(call rig-anywhere,uml git,series)

test-options: ## the tests that apply with dimming, faults or both left out; module sizes
	$(call rig,test,options)

test-bridges: ## the OLA and luma.core examples, against Debian's programs
	$(call rig,bridges,bridges)

test-kernels: ## builds for 6.1, 6.12 and the newest, on arm64, armhf and big-endian MIPS
	$(call rig,cross,check kernels)

test-images: ## builds and stages the modules as Yocto, Buildroot and OpenWrt do
	$(call rig,images,check images)

test-package: ## installs the package and builds it by DKMS, in a chroot
	$(call rig,package,check package)

test-qemu: ## the packaged modules on QEMU's Raspberry Pi 3
	$(call rig,qemu,check qemu)

test-upstream: ## exports to a kernel tree; builds, KUnit, bindings and each patch there
	$(call rig,bindings git,check upstream)

clean: ## what was built in the checkout; the cache stays
	[ ! -d "$(KDIR)" ] || $(MAKE) -C "$(KDIR)" M="$(CURDIR)" clean
	rm -rf $(OVERLAYS) dist Documentation/output

help: ## this list
	@sed -n 's/^\([a-z_-]*\):.*## /\1\t/p' Makefile | expand -t 17

.PHONY: $(shell sed -n 's/^\([a-z_-]*\):.*/\1/p' Makefile)
