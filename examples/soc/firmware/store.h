/* Changes to the EEPROM that happen wholly or not at all, whenever power fails. */
#pragma once

/* Adds a change to the next commit. Until then, reads give the old bytes. */
void store_stage(const void *place, const void *bytes, unsigned length);
void store_stage_byte(const void *place, unsigned value);

void store_commit(void);

/* Finishes a commit that was cut short. Call it before anything else reads the files or keys. */
void store_recover(void);
