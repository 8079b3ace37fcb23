/* Runs at every reset. Clearing the variables ends the session, and outlasts the 400 clocks that
 * must pass before the ATR. */
    .section .start, "ax"
    .global _start
_start:
    la   sp, stack_top
    la   t0, bss_start
    la   t1, bss_end
1:  sw   zero, 0(t0)
    addi t0, t0, 4
    bltu t0, t1, 1b
    j    main
