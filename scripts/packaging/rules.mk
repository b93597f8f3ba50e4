# Installing, the source archive and the Debian package. docs/building.md describes them.

.PHONY: install uninstall dist deb

PREFIX   ?= /usr/local
LIBDIR   ?= $(PREFIX)/lib
LDCONFIG ?= ldconfig

# $(call with,NAMES): hands those variables to a command, whatever characters they hold.
with = $(foreach name,$1,$(name)=$(call quote,$($(name))))

what_ships = $(call with,VERSION ABI TEXTBOOK_LIBRARIES)
where_to   = $(call with,DESTDIR PREFIX LIBDIR LDCONFIG)

install: all ## install under PREFIX
	@$(what_ships) $(where_to) scripts/packaging/install.sh install

uninstall: ## remove what install put there
	@$(what_ships) $(where_to) scripts/packaging/install.sh uninstall

dist: ## make a source archive in the build folder
	@$(call with,VERSION) scripts/packaging/dist.sh

deb: all ## make a Debian package in the build folder
	@$(what_ships) $(call with,OBJCOPY) scripts/packaging/deb/build.sh
