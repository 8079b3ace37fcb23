.PHONY: signoff-random signoff-random-quick
SIGNOFF += signoff-random
QUICK_SIGNOFF += signoff-random-quick

signoff-random: build ## Run random tests for 10^10 cycles and a million CAVE runs
	@tools/scripts/signoff-random $(RUIM) 10000000000 1000000 --count 21000 --profile uicc

signoff-random-quick: test-build
	@tools/scripts/signoff-random $(TEST_RUIM) 100000000 10000 --count 250 --seed 2
