TEST_PACKAGES += chromium pcscd vsmartcard-vpcd pcsc-tools iproute2
