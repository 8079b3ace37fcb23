// The DPI-C imports of libruim_vip, which ruim_vip.h describes, and what the modules share.
package ruim_vip_pkg;
  timeunit 1ns; timeprecision 1ps;

  localparam int Version = 1;
  typedef enum int {NoEvent, Note, Warning, Error, Atr, Exchange, Held, Failed, Unable} event_e;
  typedef enum int {Clock, Hold, Rest} order_e;

  import "DPI-C" function int ruim_vip_version();
  import "DPI-C" function string ruim_vip_error();
  import "DPI-C" function chandle ruim_vip_new(string kind, string options);
  import "DPI-C" function int ruim_vip_finish(chandle vip);
  import "DPI-C" function void ruim_vip_free(chandle vip);
  import "DPI-C" function int ruim_vip_event(chandle vip, output string text);
  import "DPI-C" function int ruim_vip_run(chandle vip, string path, string options);
  import "DPI-C" function int ruim_vip_perform(chandle vip, string lines);
  import "DPI-C" function int ruim_vip_step(
    chandle vip, longint cycles, int io, output int contacts, output int steady, output longint amount);
  import "DPI-C" function int ruim_vip_follow(
    chandle vip, longint cycle, int vcc, int rst_n, int clk, int io, int stopped, output longint deadline);
  import "DPI-C" function string ruim_vip_reset(chandle vip);
  import "DPI-C" function string ruim_vip_exchange(chandle vip, string command);
  import "DPI-C" function string ruim_vip_atr(string atr);
  import "DPI-C" function string ruim_vip_cave(string procedure, string bytes);

  // The library's number for a level. Z counts as X, since the modules pull I/O up themselves.
  function automatic int level(logic contact);
    return contact === 1'b0 ? 0 : contact === 1'b1 ? 1 : 3;
  endfunction

  function automatic void give_up(string who, string cause);
    $fatal(1, "%s: %s", who, cause);
`ifdef VERILATOR
    $c("std::exit(1);");  // its error limit makes it ignore $fatal too
`endif
  endfunction

  function automatic void require(string who, bit succeeded);
    if (!succeeded) give_up(who, ruim_vip_error());
  endfunction

  function automatic chandle create(string who, string kind, string options);
    chandle vip;
    if (ruim_vip_version() < Version) give_up(who, "libruim_vip is older than these modules");
    vip = ruim_vip_new(kind, options);
    require(who, vip != null);
    return vip;
  endfunction

  // Logs the events. Returns whether a job has ended, with its reply.
  function automatic bit log_events(string who, chandle vip, output string reply);
    string text;
    event_e kind;
    bit ended = 1'b0;
    reply = "";
    do begin
      kind = event_e'(ruim_vip_event(vip, text));
      case (kind)
        Note, Exchange: $display("[%0t] %s: %s", $time, who, text);
        Atr:            $display("[%0t] %s: ATR %s", $time, who, text);
        Warning:        $warning("%s: %s", who, text);
        Error, Failed:  $error("%s: %s", who, text);
        Unable:         give_up(who, text);
        Held:           reply = text;
        default: ;
      endcase
      ended |= kind == Held || kind == Failed;
    end while (kind != NoEvent);
    return ended;
  endfunction

  // Not every simulator lets $error decide its exit status, so a failure ends in $fatal.
  function automatic void conclude(string who, chandle vip);
    // verilator lint_off UNUSEDSIGNAL
    string reply;
    // verilator lint_on UNUSEDSIGNAL
    int status;
    if (vip == null) return;
    status = ruim_vip_finish(vip);
    void'(log_events(who, vip, reply));
    ruim_vip_free(vip);
    if (status == 1) give_up(who, "a check has failed");
    else if (status != 0) give_up(who, "the simulation is no verdict on the design");
  endfunction
endpackage
