.PHONY: bench-margin
BENCHES += bench-margin

bench-margin: build ## Time `ruim margin` at all 99 rates
	@tools/scripts/need time
	@for vary in rate rate,jitter,glitch,gap,error-start,error-length; do \
	  env time --format "margin --rates all --vary $$vary: %e s, %U s of CPU" \
	    $(RUIM) margin --rates all --jobs 2 --vary $$vary >/dev/null || exit; done
