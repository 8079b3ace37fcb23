.PHONY: dist test-dist

dist: build ## Make a .deb and a tarball in dist/
	@scripts/need dpkg-dev python3
	scripts/dist $(RUIM) dist

test-dist: dist ## Check that each package, and `cargo install --git`, works from another folder
	@scripts/need git man-db
	tests/dist/run dist
