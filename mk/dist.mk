.PHONY: dist test-dist
WAYS ?= tarball deb git

dist: build vip ## Make a .deb and a tarball in dist/
	@tools/scripts/need dpkg-dev python3
	tools/scripts/dist $(RUIM) dist

test-dist: dist ## Try both packages and `cargo install --git`, or those in WAYS, from another folder
	@tools/scripts/need git man-db
	tests/dist/run dist $(WAYS)
