# OpenWrt's feeds have no spdlog. It is linked into mlstcd, and makes no package.
include $(TOPDIR)/rules.mk

PKG_NAME:=mlstcd-spdlog
PKG_VERSION:=1.15.2
PKG_RELEASE:=1
PKG_SOURCE:=spdlog_$(PKG_VERSION)+ds.orig.tar.xz
PKG_SOURCE_URL:=@DEBIAN/pool/main/s/spdlog
PKG_HASH:=47c34d1efd947b6b81fe514dc772a8fb7c3a781050f7b19c09099575c16f6d5f
PKG_BUILD_DIR:=$(BUILD_DIR)/spdlog-$(PKG_VERSION)
PKG_BUILD_DEPENDS:=libfmt
PKG_LICENSE:=MIT

CMAKE_INSTALL:=1

include $(INCLUDE_DIR)/package.mk
include $(INCLUDE_DIR)/cmake.mk

CMAKE_OPTIONS += -DSPDLOG_FMT_EXTERNAL=ON -DSPDLOG_BUILD_PIC=ON -DSPDLOG_BUILD_EXAMPLE=OFF

define Package/mlstcd-spdlog
  SECTION:=libs
  CATEGORY:=Libraries
  TITLE:=spdlog, for building mlstcd
  BUILDONLY:=1
endef

$(eval $(call BuildPackage,mlstcd-spdlog))
