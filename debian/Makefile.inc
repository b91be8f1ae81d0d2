EXTRA_DIST += debian/changelog debian/control debian/copyright debian/rules debian/source/format \
	debian/libng112-0.install debian/libng112-dev.install debian/libng112-dev.docs \
	debian/libng112-tools.install debian/not-installed

DEB_DIR = deb

# From the tarball, so that nothing else of a checkout gets in.
.PHONY: deb
deb: dist
	rm -rf '$(DEB_DIR)/$(distdir)'
	$(MKDIR_P) '$(DEB_DIR)'
	tar -xzf $(distdir).tar.gz -C '$(DEB_DIR)'
	cd '$(DEB_DIR)/$(distdir)' && dpkg-buildpackage --build=binary --no-sign --no-pre-clean
	rm -rf '$(DEB_DIR)/$(distdir)'
	@cd '$(DEB_DIR)' && ls "$$PWD"/*.deb
