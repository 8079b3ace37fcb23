.PHONY: fuzz
FUZZ_SECONDS ?= 30

fuzz: tools ## Fuzz each parser, or those in PARSERS, for FUZZ_SECONDS
	fuzz/run $(FUZZ_SECONDS) $(PARSERS)
