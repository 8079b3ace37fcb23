/* The library as a C program sees it, with the mistakes that one can make. */
#include <assert.h>
#include <ruim_vip.h>
#include <string.h>

int main(void) {
    assert(ruim_vip_version() == RUIM_VIP_VERSION);
    assert(!ruim_vip_new("terminal", "colour=red") && strstr(ruim_vip_error(), "colour=red"));
    assert(!ruim_vip_reset(NULL));

    void *model = ruim_vip_new("model", NULL);
    assert(strcmp(ruim_vip_exchange(model, "A0 A4 00 00 02 1234"), "9404") == 0);
    assert(ruim_vip_perform(model, "reset") == -1);
    ruim_vip_free(model);

    /* With no card, I/O is left to its pull-up and no ATR comes. */
    void *terminal = ruim_vip_new("terminal", "");
    int contacts, steady, order, kind;
    long long cycles = 0, amount;
    const char *text;
    assert(ruim_vip_perform(terminal, "reset") == 0 && ruim_vip_perform(terminal, "reset") == -1);
    do {
        order = ruim_vip_step(terminal, cycles, RUIM_VIP_Z, &contacts, &steady, &amount);
        assert(order >= 0);
        cycles = order == RUIM_VIP_CLOCK ? amount : 0;
    } while ((kind = ruim_vip_event(terminal, &text)) == RUIM_VIP_NONE);
    assert(kind == RUIM_VIP_FAILED && strstr(text, "atr-late"));
    assert(ruim_vip_finish(terminal) == 1);
    ruim_vip_free(terminal);
    return 0;
}
