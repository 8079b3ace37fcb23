.PHONY: bugs bugs-quick
SIGNOFF += bugs
QUICK_SIGNOFF += bugs-quick

PLANT := cargo run --quiet --locked -p ruim-bugs --

bugs: build ## Plant each realistic bug, and require that it is found; BUGS chooses some by name
	@tools/scripts/need yosys
	@mkdir -p target/signoff
	$(PLANT) $(RUIM) target/bugs $(BUGS) >target/signoff/bugs.md; status=$$?; cat target/signoff/bugs.md; exit $$status

bugs-quick: test-build
	$(PLANT) $(TEST_RUIM) target/bugs cave/write-shows-the-old-word example-card/length-zero
