# SPDX-License-Identifier: GPL-2.0
# Compiler flags that fit the drivers to the kernel being built for.

# $(call compat-has,TEXT,HEADER) is "y" if that header of the kernel holds TEXT.
compat-has = $(shell grep -qsF '$(1)' $(srctree)/include/linux/$(2) && echo y)

compat-flags := -include $(here)/drivers/compat/compat.h -idirafter $(here)/drivers/compat/include
compat-flags += $(if $(call compat-has,bitmap_free(_T),bitmap.h),,-DCOMPAT_NO_FREE_BITMAP)
compat-flags += $(if $(call compat-has,fwnode_handle_put(_T),property.h),,-DCOMPAT_NO_FREE_FWNODE)
compat-flags += $(if $(call compat-has,devm_mutex_init,mutex.h),,-DCOMPAT_NO_DEVM_MUTEX_INIT)
compat-flags += $(if $(call compat-has,spi_get_device_match_data,spi/spi.h),,-DCOMPAT_NO_SPI_MATCH_DATA)
compat-flags += $(if $(call compat-has,max_intensity,led-class-multicolor.h),,-DCOMPAT_NO_MAX_INTENSITY)
compat-flags += $(if $(call compat-has,void hrtimer_setup,hrtimer.h),,-DCOMPAT_NO_HRTIMER_SETUP)
compat-flags += $(if $(call compat-has,"_gpl",export.h),-DCOMPAT_EXPORT_BY_SECTION)
compat-flags += $(if $(call compat-has,pwm_apply_might_sleep,pwm.h),,-DCOMPAT_NO_PWM_MIGHT_SLEEP)
compat-flags += $(if $(call compat-has,*probe_new,i2c.h),-DCOMPAT_I2C_PROBE_NEW)
compat-flags += $(if $(shell grep -sE 'void\s+.\*set.\W' $(srctree)/include/linux/gpio/driver.h),-DCOMPAT_GPIO_SET_VOID)

# Before 6.5, a cleanup guard in the middle of a block drew a warning.
compat-flags += -Wno-declaration-after-statement
