# Builds the checkout that holds this feed, so add the feed with src-link. See docs/openwrt.md.
include $(TOPDIR)/rules.mk

CHECKOUT:=$(realpath $(CURDIR)/../../..)

PKG_NAME:=mlstcd
PKG_VERSION:=$(word 3,$(shell grep '^project' $(CHECKOUT)/CMakeLists.txt))
PKG_RELEASE:=1

PKG_BUILD_DEPENDS:=boost mlstcd-cli11 mlstcd-spdlog nlohmannjson protobuf/host
PKG_BUILD_FLAGS:=no-mips16

include $(INCLUDE_DIR)/package.mk
include $(INCLUDE_DIR)/cmake.mk

CMAKE_OPTIONS += \
	-DMLSTC_NODE_ONLY=ON \
	-DProtobuf_PROTOC_EXECUTABLE=$(STAGING_DIR_HOSTPKG)/bin/protoc

# 32-bit MIPS has no instructions for 64-bit atomics.
TARGET_LDFLAGS += -latomic

define Package/mlstcd
  SECTION:=net
  CATEGORY:=Network
  TITLE:=Transmit power control for Wi-Fi meshes
  DEPENDS:=+libatomic +libfmt +libnl-genl +libsodium +libstdcpp +protobuf-lite
endef

define Package/mlstcd/description
  Sets the transmit power of each node in an 802.11s or IBSS mesh, so that
  the busiest node radiates less and the mesh stays whole.
endef

define Package/mlstcd/conffiles
/etc/config/mlstcd
/etc/mlstcd/
endef

define Build/Prepare
	$(INSTALL_DIR) $(PKG_BUILD_DIR)
	$(CP) $(filter-out $(CHECKOUT)/build,$(wildcard $(CHECKOUT)/*)) $(PKG_BUILD_DIR)/
endef

define Package/mlstcd/install
	$(INSTALL_DIR) $(1)/usr/bin $(1)/etc/config $(1)/etc/init.d $(1)/etc/mlstcd
	$(INSTALL_BIN) $(PKG_INSTALL_DIR)/usr/bin/mlstcd $(PKG_INSTALL_DIR)/usr/bin/mlstcctl $(1)/usr/bin/
	$(INSTALL_BIN) ./files/mlstcd.init $(1)/etc/init.d/mlstcd
	$(INSTALL_CONF) ./files/mlstcd.config $(1)/etc/config/mlstcd
endef

$(eval $(call BuildPackage,mlstcd))
