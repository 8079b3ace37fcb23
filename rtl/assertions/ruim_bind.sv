// SPDX-License-Identifier: MIT OR Apache-2.0

// Puts the assertions into every instance of the two blocks.
bind ruim_uart ruim_apb_assertions u_apb_assertions (
  .*, .prdata_i(prdata_o), .pready_i(pready_o), .pslverr_i(pslverr_o)
);
bind ruim_uart ruim_known_assertion #(.Width(36)) u_outputs_known (
  .clk_i, .rst_ni, .value_i({io_low_o, irq_o, pready_o, pslverr_o, prdata_o})
);

bind ruim_cave ruim_apb_assertions u_apb_assertions (
  .*, .prdata_i(prdata_o), .pready_i(pready_o), .pslverr_i(pslverr_o)
);
bind ruim_cave ruim_known_assertion #(.Width(212)) u_outputs_known (
  .clk_i, .rst_ni, .value_i({trace_valid_o, trace_state_o, irq_o, pready_o, pslverr_o, prdata_o})
);
