.PHONY: coverage mutate
SIGNOFF += coverage mutate
TEST_PACKAGES += yosys

# Runs a command, shows what it prints, and keeps that as a fragment of the sign-off page.
fragment = mkdir -p target/signoff; said=$$($(2)); status=$$?; \
	printf '\#\# %s\n\n```\n%s\n```\n' '$(1)' "$$said" | tee target/signoff/$@.md; exit $$status

coverage: build ## Measure the built-in suite's coverage; annotated RTL is left in target/coverage
	@$(call fragment,Coverage,$(RUIM) coverage --require 100 --annotate target/coverage --lcov target/coverage/lcov.info)

mutate: build ## Measure how many of 500 planted bugs the built-in suite finds
	@tools/scripts/need yosys
	@$(call fragment,Mutation,$(RUIM) mutate --count 500 --require 98 --json target/mutants.json)
