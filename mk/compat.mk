.PHONY: compat api released-suite
SIGNOFF += compat
QUICK_SIGNOFF += compat

RELEASE := a046136
RELEASED := target/released/$(RELEASE)

$(RELEASED):
	@tools/scripts/need git
	rm -rf $@.part && mkdir -p $@.part
	git archive --output $@.part/tree.tar $(RELEASE)
	tar -C $@.part -xf $@.part/tree.tar
	mv $@.part $@

compat: api released-suite ## Check that the last release's API, vectors and RTL still work

api: tools $(RELEASED)
	tools/scripts/check-api $(RELEASED)

released-suite: test-build $(RELEASED)
	$(TEST_RUIM) run $(RELEASED)/vectors
	$(TEST_RUIM) run --rtl $(RELEASED)/rtl
