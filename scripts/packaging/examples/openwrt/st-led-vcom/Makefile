# SPDX-License-Identifier: GPL-2.0
# The packages for OpenWrt. Documentation/other-boards.rst says how to use them.

include $(TOPDIR)/rules.mk
include $(INCLUDE_DIR)/kernel.mk

# The checkout that this file is in
CHECKOUT := $(CURDIR)/../../../../..
PARTS := $(addprefix $(CHECKOUT)/,Makefile Kbuild dkms.conf drivers dts-overlays scripts)

PKG_NAME := st-led-vcom
PKG_VERSION := $(shell sed -n 's/^PACKAGE_VERSION="\(.*\)"/\1/p' $(CHECKOUT)/dkms.conf)
PKG_RELEASE := 1
PKG_LICENSE := GPL-2.0-only
PKG_FILE_DEPENDS := $(PARTS)
PKG_CONFIG_DEPENDS := $(addprefix CONFIG_ST_LED_VCOM_,DIM FAULTS REGULATOR) \
	$(addprefix CONFIG_PACKAGE_kmod-,leds-stp16 leds-stp16-spi stvm100)

include $(INCLUDE_DIR)/package.mk

define KernelPackage/leds-stp16
  SUBMENU := LED modules
  TITLE := ST STP16 LED sink chains on GPIOs
  DEPENDS := @GPIO_SUPPORT
  FILES := $(PKG_BUILD_DIR)/drivers/leds/stp16/leds-stp16-core.ko \
	$(PKG_BUILD_DIR)/drivers/leds/stp16/leds-stp16-gpio.ko
  AUTOLOAD := $(call AutoProbe,leds-stp16-gpio,1)
endef

define KernelPackage/leds-stp16/config
  if PACKAGE_kmod-leds-stp16
    config ST_LED_VCOM_DIM
	bool "Dimming and matrices"
	default y

    config ST_LED_VCOM_FAULTS
	bool "Detection of open and shorted LEDs"
	default y
  endif
endef

define KernelPackage/leds-stp16-spi
  SUBMENU := LED modules
  TITLE := ST STP16 LED sink chains on SPI
  DEPENDS := @GPIO_SUPPORT +kmod-leds-stp16
  KCONFIG := CONFIG_SPI=y CONFIG_SPI_MASTER=y
  FILES := $(PKG_BUILD_DIR)/drivers/leds/stp16/leds-stp16-spi.ko
  AUTOLOAD := $(call AutoProbe,leds-stp16-spi,1)
endef

define KernelPackage/stvm100
  SUBMENU := Industrial I/O Modules
  TITLE := ST STVM100 VCOM calibrator
  DEPENDS := +kmod-i2c-core +kmod-iio-core
  FILES := $(PKG_BUILD_DIR)/drivers/iio/dac/stvm100.ko
  AUTOLOAD := $(call AutoProbe,stvm100)
endef

define KernelPackage/stvm100/config
  config ST_LED_VCOM_REGULATOR
	bool "VCOM as a regulator, if the kernel has regulators"
	depends on PACKAGE_kmod-stvm100
	default y
endef

define Package/st-led-vcom-tools
  SECTION := utils
  CATEGORY := Utilities
  TITLE := The commands ledchain and vcom
  DEPENDS := +python3
  PKGARCH := all
endef

define Build/Prepare
	$(CP) $(PARTS) $(PKG_BUILD_DIR)/
endef

define Build/Compile
	$(KERNEL_MAKE) M="$(PKG_BUILD_DIR)" modules \
		$(if $(CONFIG_ST_LED_VCOM_DIM),,CONFIG_LEDS_STP16_DIM=n) \
		$(if $(CONFIG_ST_LED_VCOM_FAULTS),,CONFIG_LEDS_STP16_FAULTS=n) \
		$(if $(CONFIG_ST_LED_VCOM_REGULATOR),,CONFIG_STVM100_REGULATOR=n)
endef

define Package/st-led-vcom-tools/install
	$(MAKE) -C $(PKG_BUILD_DIR) tools_install DESTDIR=$(1) PREFIX=/usr
endef

$(eval $(call KernelPackage,leds-stp16))
$(eval $(call KernelPackage,leds-stp16-spi))
$(eval $(call KernelPackage,stvm100))
$(eval $(call BuildPackage,st-led-vcom-tools))
