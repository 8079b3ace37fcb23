ruim_vip_pkg.sv
ruim_follower.sv
ruim_terminal.sv
ruim_card.sv
ruim_monitor.sv
