# OpenWrt's feeds have no CLI11. It is only headers, and makes no package.
include $(TOPDIR)/rules.mk

PKG_NAME:=mlstcd-cli11
PKG_VERSION:=2.4.1
PKG_RELEASE:=1
PKG_SOURCE:=cli11_$(PKG_VERSION)+ds.orig.tar.xz
PKG_SOURCE_URL:=@DEBIAN/pool/main/c/cli11
PKG_HASH:=0b8fbf2398875f15f30a675c7f412123a2aaa38df2863e991de72004fd5f1292
PKG_BUILD_DIR:=$(BUILD_DIR)/CLI11-$(PKG_VERSION)
PKG_LICENSE:=BSD-3-Clause

CMAKE_INSTALL:=1

include $(INCLUDE_DIR)/package.mk
include $(INCLUDE_DIR)/cmake.mk

CMAKE_OPTIONS += -DCLI11_BUILD_TESTS=OFF -DCLI11_BUILD_EXAMPLES=OFF -DCLI11_BUILD_DOCS=OFF

define Package/mlstcd-cli11
  SECTION:=libs
  CATEGORY:=Libraries
  TITLE:=cli11, for building mlstcd
  BUILDONLY:=1
endef

$(eval $(call BuildPackage,mlstcd-cli11))
