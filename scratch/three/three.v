// Core three: crossover, order 4, state-variable structure, 18 non-zero coefficients, 1 channel(s).
// Made by allpass. This file belongs to whoever generated it.
//
// Specified, or implied by the spec (frequencies in Hz with a sample_rate, else with Nyquist at 1)
//   sample_rate = 48000
//   order = 4
//   family = "linkwitz-riley"
//   frequencies = [300, 3000]
// Response of the quantised filter
//   gain_error_db = 0.025456 dB
//   sum_error_db = 3.8574e-15 dB
//   max_pole_radius = 0.97262
// Transfer function
//   low_1 = lowpass(g_1, h1_1, k1_1) lowpass(g_1, h1_1, k1_1)
//   A_1 = allpass(g_1, h1_1, k1_1)
//   high_1 = A_1 - low_1
//   band1_2 = allpass(g_2, h1_2, k1_2) low_1
//   low_2 = lowpass(g_2, h1_2, k1_2) lowpass(g_2, h1_2, k1_2) high_1
//   A_2 = allpass(g_2, h1_2, k1_2) high_1
//   high_2 = A_2 - low_2
//   band1 = band1_2
//   band2 = low_2
//   band3 = high_2
//   lowpass(g, h, k) = D(0) / D(s) and allpass(g, h, k) = D(-s) / D(s), with
//   D(s) = (1 - h (g + k)) s^2 + h k s + h g
//   s = (z - 1) / (z + 1), which is the bilinear transform
// Formats (two's complement; inputs and outputs have the same LSB weight)
//   input 24 bits, output 24 bits, saturating
//   coefficients 18 fraction bits, state 35 bits
// Timing
//   latency 354 clocks, interval 117 clock(s) for each input sample
//   one output for each input
// Ports (AXI4-Stream; channels in turn, channel 0 first after reset)
//   in  clk              1  clock
//   in  rst              1  synchronous reset, active high; the state is then zero
//   in  s_axis_tdata    24  [23:0] sample; 24-bit signed
//   in  s_axis_tvalid    1  a sample is offered
//   out s_axis_tready    1  the core takes it
//   out m_axis_tdata    72  [23:0] band1, [47:24] band2, [71:48] band3; 24-bit signed
//   out m_axis_tuser     1  this output was clipped, or the state overflowed
//   out m_axis_tvalid    1  an output is offered
//   in  m_axis_tready    1  the receiver takes it

// Define ALLPASS_TIMESCALE if your files have a timescale, and your tool wants one in every file.
`ifdef ALLPASS_TIMESCALE
`timescale 1ns / 1ps
`endif

/* verilator lint_save */
/* verilator lint_off DECLFILENAME */ // the file holds the core's sub-modules too
/* verilator lint_off TIMESCALEMOD */ // the core has no delays, so it suits any timescale or none
/* verilator lint_off UNUSED */ // rounding drops low bits, and lanes are padded to bytes
/* verilator lint_off WIDTH */ // operands are extended by the language's own rules

module three(clk, rst, s_axis_tdata, s_axis_tvalid, s_axis_tready, m_axis_tdata, m_axis_tuser, m_axis_tvalid, m_axis_tready);
  (* X_INTERFACE_INFO = "xilinx.com:signal:reset:1.0 rst RST" *)
  (* X_INTERFACE_PARAMETER = "POLARITY ACTIVE_HIGH" *)
  input rst;
  wire rst;
  (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 s_axis TDATA" *)
  input [23:0] s_axis_tdata;
  wire [23:0] s_axis_tdata;
  (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 s_axis TVALID" *)
  input s_axis_tvalid;
  wire s_axis_tvalid;
  (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 m_axis TREADY" *)
  input m_axis_tready;
  wire m_axis_tready;
  (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 s_axis TREADY" *)
  output s_axis_tready;
  wire s_axis_tready;
  (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 m_axis TDATA" *)
  output [71:0] m_axis_tdata;
  wire [71:0] m_axis_tdata;
  (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 m_axis TUSER" *)
  output m_axis_tuser;
  wire m_axis_tuser;
  (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 m_axis TVALID" *)
  output m_axis_tvalid;
  wire m_axis_tvalid;
  (* X_INTERFACE_INFO = "xilinx.com:signal:clock:1.0 clk CLK" *)
  (* X_INTERFACE_PARAMETER = "ASSOCIATED_BUSIF s_axis:m_axis, ASSOCIATED_RESET rst" *)
  input clk;
  wire clk;
  wire [72:0] o__payload_t1;
  wire o__payload_t2;
  wire [23:0] i__payload;
  wire [23:0] \i__payload.data ;
  wire signed [23:0] \i__payload.data[0] ;
  wire i__ready;
  wire i__valid;
  wire [73:0] o__payload;
  wire [71:0] \o__payload.data ;
  wire signed [23:0] \o__payload.data[0] ;
  wire signed [23:0] \o__payload.data[1] ;
  wire signed [23:0] \o__payload.data[2] ;
  wire \o__payload.flag ;
  wire \o__payload.last ;
  wire o__ready;
  wire o__valid;
  three__core core (
    .clk(clk),
    .i__payload(s_axis_tdata),
    .i__ready(s_axis_tready),
    .i__valid(s_axis_tvalid),
    .o__ready(m_axis_tready),
    .o__valid(m_axis_tvalid),
    .spare_t1(o__payload_t1),
    .spare_t2(o__payload_t2),
    .rst(rst)
  );
  assign i__payload = s_axis_tdata;
  assign i__valid = s_axis_tvalid;
  assign i__ready = s_axis_tready;
  assign o__payload = { o__payload_t2, o__payload_t1 };
  assign o__valid = m_axis_tvalid;
  assign o__ready = m_axis_tready;
  assign m_axis_tdata = o__payload_t1[71:0];
  assign m_axis_tuser = o__payload_t1[72];
  assign \i__payload.data  = s_axis_tdata;
  assign \i__payload.data[0]  = s_axis_tdata;
  assign \o__payload.data  = o__payload_t1[71:0];
  assign \o__payload.data[0]  = o__payload_t1[23:0];
  assign \o__payload.data[1]  = o__payload_t1[47:24];
  assign \o__payload.data[2]  = o__payload_t1[71:48];
  assign \o__payload.flag  = o__payload_t1[72];
  assign \o__payload.last  = o__payload_t2;
endmodule

module three__core(rst, i__payload, i__valid, o__ready, spare_t1, i__ready, spare_t2, o__valid, clk);
  input rst;
  wire rst;
  input [23:0] i__payload;
  wire [23:0] i__payload;
  input i__valid;
  wire i__valid;
  input o__ready;
  wire o__ready;
  output [72:0] spare_t1;
  wire [72:0] spare_t1;
  output i__ready;
  wire i__ready;
  output spare_t2;
  wire spare_t2;
  output o__valid;
  wire o__valid;
  input clk;
  wire clk;
  wire [72:0] o__payload_t2;
  wire o__payload_t3;
  wire [23:0] i__payload_t1;
  wire [23:0] i__payload_t2;
  wire signed [23:0] i__payload_t3;
  wire [23:0] \i__payload.data ;
  wire signed [23:0] \i__payload.data[0] ;
  wire i__ready_t1;
  wire i__valid_t1;
  wire [73:0] o__payload;
  wire [73:0] o__payload_t4;
  wire [71:0] o__payload_t5;
  wire signed [23:0] o__payload_t6;
  wire signed [23:0] o__payload_t7;
  wire signed [23:0] o__payload_t8;
  wire o__payload_t9;
  wire o__payload_t10;
  wire [71:0] \o__payload.data ;
  wire signed [23:0] \o__payload.data[0] ;
  wire signed [23:0] \o__payload.data[1] ;
  wire signed [23:0] \o__payload.data[2] ;
  wire \o__payload.flag ;
  wire \o__payload.last ;
  wire o__ready_t1;
  wire o__valid_t1;
  three__core__unit0 unit0 (
    .clk(clk),
    .i__ready(i__ready),
    .i_valid(i__valid),
    .lanes(i__payload),
    .last(o__payload_t3),
    .o__payload_t1(o__payload_t2),
    .o__ready(o__ready),
    .o__valid(o__valid),
    .rst(rst)
  );
  assign i__payload_t1 = i__payload;
  assign i__ready_t1 = i__ready;
  assign i__valid_t1 = i__valid;
  assign o__payload = { o__payload_t3, o__payload_t2 };
  assign o__payload_t4 = { o__payload_t3, o__payload_t2 };
  assign o__ready_t1 = o__ready;
  assign o__valid_t1 = o__valid;
  assign spare_t1 = o__payload_t2;
  assign spare_t2 = o__payload_t3;
  assign \i__payload.data  = i__payload;
  assign \i__payload.data[0]  = i__payload;
  assign i__payload_t2 = i__payload;
  assign i__payload_t3 = i__payload;
  assign \o__payload.data  = o__payload_t2[71:0];
  assign \o__payload.data[0]  = o__payload_t2[23:0];
  assign \o__payload.data[1]  = o__payload_t2[47:24];
  assign \o__payload.data[2]  = o__payload_t2[71:48];
  assign \o__payload.flag  = o__payload_t2[72];
  assign \o__payload.last  = o__payload_t3;
  assign o__payload_t5 = o__payload_t2[71:0];
  assign o__payload_t6 = o__payload_t2[23:0];
  assign o__payload_t7 = o__payload_t2[47:24];
  assign o__payload_t8 = o__payload_t2[71:48];
  assign o__payload_t9 = o__payload_t2[72];
  assign o__payload_t10 = o__payload_t3;
endmodule

module three__core__unit0(rst, lanes, i_valid, o__ready, o__payload_t1, i__ready, last, o__valid, clk);
  input rst;
  wire rst;
  input [23:0] lanes;
  wire [23:0] lanes;
  input i_valid;
  wire i_valid;
  input o__ready;
  wire o__ready;
  output [72:0] o__payload_t1;
  wire [72:0] o__payload_t1;
  output i__ready;
  wire i__ready;
  output last;
  wire last;
  output o__valid;
  wire o__valid;
  input clk;
  wire clk;
  wire write_t1;
  wire saturated_t1;
  wire saturated_t2;
  wire [23:0] saturated_t3;
  wire [25:0] saturated_t4;
  wire saturated_t5;
  wire saturated_t6;
  wire saturated_t7;
  wire saturated_t8;
  wire [23:0] saturated_t9;
  wire [25:0] saturated_t10;
  wire saturated_t11;
  wire saturated_t12;
  wire saturated_t13;
  wire saturated_t14;
  wire saturated_t15;
  wire saturated_t16;
  wire saturated_t17;
  wire saturated_t18;
  wire saturated_t19;
  wire saturated_t20;
  wire saturated_t21;
  wire saturated_t22;
  wire saturated_t23;
  wire saturated_t24;
  wire saturated_t25;
  wire taken_stage1_t1;
  wire launch_stage1_t1;
  wire write_t2;
  wire saturated_t26;
  wire saturated_t27;
  wire [23:0] saturated_t28;
  wire [24:0] saturated_t29;
  wire saturated_t30;
  wire saturated_t31;
  wire write_t3;
  wire write_t4;
  wire launch_stage1_t2;
  wire launch_stage1_t3;
  wire taken_stage1_t2;
  wire taken_stage1_t3;
  wire done;
  wire [23:0] i__payload;
  wire [23:0] \i__payload.data ;
  wire signed [23:0] \i__payload.data[0] ;
  wire i__valid;
  wire i_ready;
  wire signed [23:0] \lanes[0] ;
  wire launch;
  reg launch_stage1;
  wire signed [24:0] o0_out_band1;
  wire signed [25:0] o1_out_band2;
  wire signed [25:0] o2_out_band3;
  wire o3_overflow;
  wire [73:0] o__payload;
  wire [71:0] \o__payload.data ;
  wire signed [23:0] \o__payload.data[0] ;
  wire signed [23:0] \o__payload.data[1] ;
  wire signed [23:0] \o__payload.data[2] ;
  wire \o__payload.flag ;
  wire \o__payload.last ;
  wire o__ready_t1;
  wire o__valid_t1;
  (* init = 73'h0000000000000000000 *)
  wire [72:0] result;
  reg [72:0] saturated;
  (* init = 1'h0 *)
  wire start;
  wire taken;
  (* init = 1'h0 *)
  wire taken_t1;
  reg taken_stage1;
  wire signed [11:0] tune;
  wire [23:0] words;
  wire signed [23:0] \words.x ;
  reg write;
  wire signed [23:0] x;
  assign write_t1 = | done;
  assign saturated_t11 = | o0_out_band1[24:23];
  assign saturated_t22 = & o0_out_band1[24:23];
  assign saturated_t26 = ~ saturated_t22;
  assign saturated_t27 = saturated_t11 & saturated_t26;
  assign saturated_t28 = o0_out_band1[24] ? 24'h800000 : 24'h7fffff;
  assign saturated_t29 = saturated_t27 ? { saturated_t28[23], saturated_t28 } : o0_out_band1;
  assign saturated_t30 = | o1_out_band2[25:23];
  assign saturated_t31 = & o1_out_band2[25:23];
  assign saturated_t1 = ~ saturated_t31;
  assign saturated_t2 = saturated_t30 & saturated_t1;
  assign saturated_t3 = o1_out_band2[25] ? 24'h800000 : 24'h7fffff;
  assign saturated_t4 = saturated_t2 ? { saturated_t3[23], saturated_t3[23], saturated_t3 } : o1_out_band2;
  assign saturated_t5 = | o2_out_band3[25:23];
  assign saturated_t6 = & o2_out_band3[25:23];
  assign saturated_t7 = ~ saturated_t6;
  assign saturated_t8 = saturated_t5 & saturated_t7;
  assign saturated_t9 = o2_out_band3[25] ? 24'h800000 : 24'h7fffff;
  assign saturated_t10 = saturated_t8 ? { saturated_t9[23], saturated_t9[23], saturated_t9 } : o2_out_band3;
  assign saturated_t12 = | o0_out_band1[24:23];
  assign saturated_t13 = & o0_out_band1[24:23];
  assign saturated_t14 = ~ saturated_t13;
  assign saturated_t15 = saturated_t12 & saturated_t14;
  assign saturated_t16 = | o1_out_band2[25:23];
  assign saturated_t17 = & o1_out_band2[25:23];
  assign saturated_t18 = ~ saturated_t17;
  assign saturated_t19 = saturated_t16 & saturated_t18;
  assign saturated_t20 = | o2_out_band3[25:23];
  assign saturated_t21 = & o2_out_band3[25:23];
  assign saturated_t23 = ~ saturated_t21;
  assign saturated_t24 = saturated_t20 & saturated_t23;
  assign saturated_t25 = | { 1'h0, saturated_t24, saturated_t19, saturated_t15 };
  assign taken = i_valid & i__ready;
  always @(posedge clk)
    taken_stage1 <= taken_stage1_t1;
  always @(posedge clk)
    launch_stage1 <= launch_stage1_t1;
  always @(posedge clk)
    write <= write_t2;
  always @(posedge clk)
    saturated <= { saturated_t25, saturated_t10[23:0], saturated_t4[23:0], saturated_t29[23:0] };
  assign write_t3 = write_t4 ? 1'h0 : write_t1;
  assign launch_stage1_t2 = launch_stage1_t3 ? 1'h0 : launch;
  assign taken_stage1_t2 = taken_stage1_t3 ? 1'h0 : taken;
  three__core__unit0__datapath datapath (
    .clk(clk),
    .out_band1_stage316(o0_out_band1),
    .out_band2(o2_out_band3),
    .out_band2_stage318(o1_out_band2),
    .rst(rst),
    .start(launch_stage1),
    .valid_stage350(done),
    .x(x)
  );
  three__core__unit0__flow flow (
    .clk(clk),
    .data(saturated),
    .i_ready(i__ready),
    .i_valid(i_valid),
    .last(last),
    .launch(launch),
    .o__payload(o__payload_t1),
    .o__ready(o__ready),
    .o__valid(o__valid),
    .rst(rst),
    .write(write)
  );
  three__core__unit0__inputs inputs (
    .clk(clk),
    .lanes(lanes),
    .rst(rst),
    .x_port(x)
  );
  assign o3_overflow = 1'h0;
  assign i__valid = i_valid;
  assign i_ready = i__ready;
  assign i__payload = lanes;
  assign tune = 12'h000;
  assign taken_t1 = taken_stage1;
  assign start = launch_stage1;
  assign words = x;
  assign result = saturated;
  assign o__valid_t1 = o__valid;
  assign o__ready_t1 = o__ready;
  assign o__payload = { last, o__payload_t1 };
  assign \lanes[0]  = lanes;
  assign \i__payload.data  = lanes;
  assign \i__payload.data[0]  = lanes;
  assign \words.x  = x;
  assign \o__payload.data  = o__payload_t1[71:0];
  assign \o__payload.data[0]  = o__payload_t1[23:0];
  assign \o__payload.data[1]  = o__payload_t1[47:24];
  assign \o__payload.data[2]  = o__payload_t1[71:48];
  assign \o__payload.flag  = o__payload_t1[72];
  assign \o__payload.last  = last;
  assign write_t4 = rst;
  assign write_t2 = write_t3;
  assign launch_stage1_t3 = rst;
  assign launch_stage1_t1 = launch_stage1_t2;
  assign taken_stage1_t3 = rst;
  assign taken_stage1_t1 = taken_stage1_t2;
  initial begin
    launch_stage1 = 1'h0;
    saturated = 73'h0000000000000000000;
    taken_stage1 = 1'h0;
    write = 1'h0;
  end
endmodule

module three__core__unit0__datapath(rst, start, x, out_band2, out_band1_stage316, out_band2_stage318, valid_stage350, clk);
  input rst;
  wire rst;
  input start;
  wire start;
  input signed [23:0] x;
  wire signed [23:0] x;
  output signed [25:0] out_band2;
  wire signed [25:0] out_band2;
  output signed [24:0] out_band1_stage316;
  reg signed [24:0] out_band1_stage316;
  output signed [25:0] out_band2_stage318;
  reg signed [25:0] out_band2_stage318;
  output valid_stage350;
  reg valid_stage350;
  input clk;
  wire clk;
  wire address_t1;
  wire last_row_t1;
  wire [3:0] active_t1;
  wire [23:0] x_stage1_t1;
  wire [5:0] origin_t1;
  wire [5:0] origin_t2;
  wire [4:0] origin_period1_t1;
  wire [4:0] origin_period2_t1;
  wire [4:0] read_origin_t1;
  wire [4:0] read_origin_t2;
  wire missing_frames_t1;
  wire address_t2;
  wire missing_frames_t2;
  wire missing_frames_t3;
  wire [2:0] missing_frames_t4;
  wire [2:0] missing_frames_t5;
  wire [1:0] missing_frames_period1_t1;
  wire [1:0] missing_frames_period2_t1;
  wire [1:0] read_missing_frames_t1;
  wire [1:0] read_missing_frames_t2;
  wire writing_t1;
  wire writing_t2;
  wire [6:0] address_t3;
  wire [17:0] w0_t1;
  wire [5:0] a0_address_stage1_t1;
  wire a0_wanted_stage1_t1;
  wire [35:0] a0_t1;
  wire [35:0] a0_t2;
  wire [5:0] b0_address_stage1_t1;
  wire b0_wanted_stage1_t1;
  wire [34:0] b0_t1;
  wire [34:0] b0_t2;
  wire [34:0] b0_t3;
  wire [7:0] address_t4;
  wire [34:0] b0_t4;
  wire [5:0] c0_address_stage1_t1;
  wire c0_wanted_stage1_t1;
  wire [32:0] result_t1;
  wire [1:0] result_t2;
  wire [35:0] result_t3;
  wire [35:0] result_t4;
  wire [35:0] result_t5;
  wire [4:0] write_origin_t1;
  wire [4:0] write_origin_t2;
  wire [7:0] address_t5;
  wire [5:0] a_write_address_t1;
  wire a_write_t1;
  wire [5:0] b_write_address_t1;
  wire b_write_t1;
  wire [5:0] c_write_address_t1;
  wire c_write_t1;
  wire valid_stage198_t1;
  wire valid_stage198_t2;
  wire [24:0] out_band1_stage199_t1;
  wire valid_stage315_t1;
  wire last_row_t2;
  wire valid_stage315_t2;
  wire [24:0] out_band1_stage316_t1;
  wire valid_stage317_t1;
  wire valid_stage317_t2;
  wire [25:0] out_band2_stage318_t1;
  wire valid_stage350_t1;
  wire valid_stage350_t2;
  wire [34:0] start_t1;
  wire [35:0] start_t2;
  wire [6:0] address_t6;
  wire last_row_t3;
  wire last_row_t4;
  wire valid_stage1_t1;
  wire [2:0] active_t2;
  wire [4:0] origin_t3;
  wire [1:0] missing_frames_t6;
  wire writing_t3;
  wire a_write_t2;
  wire b_write_t2;
  wire c_write_t2;
  wire valid_stage198_t3;
  wire last_row_t5;
  wire valid_stage315_t3;
  wire valid_stage317_t3;
  wire valid_stage350_t3;
  wire [61:0] read_origin_t3;
  wire [26:0] result_t6;
  wire [8:0] result_t7;
  wire last_row_t6;
  wire valid_stage350_t4;
  wire valid_stage350_t5;
  wire valid_stage317_t4;
  wire valid_stage317_t5;
  wire valid_stage315_t4;
  wire valid_stage315_t5;
  wire valid_stage198_t4;
  wire valid_stage198_t5;
  wire c_write_t3;
  wire c_write_t4;
  wire b_write_t3;
  wire b_write_t4;
  wire a_write_t3;
  wire a_write_t4;
  wire writing_t4;
  wire writing_t5;
  wire [1:0] missing_frames_t7;
  wire missing_frames_t8;
  wire [4:0] origin_t4;
  wire origin_t5;
  wire [2:0] active_t3;
  wire active_t4;
  wire valid_stage1_t2;
  wire valid_stage1_t3;
  wire last_row_t7;
  wire last_row_t8;
  wire [6:0] address_t7;
  wire address_t8;
  (* init = 5'h00 *)
  wire [4:0] spare_t3;
  (* init = 3'h0 *)
  wire [2:0] spare_t4;
  (* init = 4'h0 *)
  wire [3:0] spare_t5;
  (* init = 36'h000000000 *)
  wire [35:0] spare_t6;
  wire [34:0] spare_t7;
  wire [34:0] spare_t8;
  (* init = 1'h0 *)
  wire spare_t9;
  (* init = 1'h0 *)
  wire spare_t10;
  (* init = 1'h0 *)
  wire spare_t11;
  reg [35:0] a0;
  (* init = 36'h000000000 *)
  wire signed [35:0] a0_t3;
  reg [4:0] a0_address_stage1;
  reg a0_wanted_stage1;
  reg a0_wanted_stage2;
  reg a_write;
  reg [4:0] a_write_address;
  reg [2:0] active;
  reg [6:0] address;
  (* init = 7'h74 *)
  wire [6:0] address_t9;
  reg [6:0] address_fetched;
  reg [35:0] b0;
  (* init = 36'h000000000 *)
  wire signed [35:0] b0_t5;
  reg [2:0] b0_address_stage1;
  reg b0_wanted_stage1;
  reg b0_wanted_stage2;
  reg b_write;
  reg [2:0] b_write_address;
  reg [3:0] c0_address_stage1;
  reg [3:0] c0_address_stage2;
  reg [3:0] c0_address_stage3;
  reg [3:0] c0_address_stage4;
  reg [3:0] c0_address_stage5;
  reg [3:0] c0_address_stage6;
  reg c0_wanted_stage1;
  reg c0_wanted_stage2;
  reg c0_wanted_stage3;
  reg c0_wanted_stage4;
  reg c0_wanted_stage5;
  reg c0_wanted_stage6;
  reg c0_wanted_stage7;
  reg c_write;
  reg [3:0] c_write_address;
  wire carry_on;
  wire channel;
  (* init = 1'h0 *)
  wire done;
  reg last_row;
  reg [1:0] missing_frames;
  reg [1:0] missing_frames_period1;
  reg [1:0] missing_frames_period2;
  (* init = 25'h0000000 *)
  wire signed [24:0] o0_out_band1;
  (* init = 26'h0000000 *)
  wire signed [25:0] o1_out_band2;
  wire signed [25:0] o2_out_band3;
  wire o3_overflow;
  wire [1:0] operand_place;
  wire operand_top;
  reg [4:0] origin;
  reg [4:0] origin_period1;
  reg [4:0] origin_period2;
  wire signed [24:0] out_band1;
  reg signed [24:0] out_band1_stage199;
  wire signed [25:0] out_band3;
  (* init = 5'h00 *)
  wire [4:0] port__addr;
  (* init = 3'h0 *)
  wire [2:0] port__addr_t1;
  (* init = 4'h0 *)
  wire [3:0] port__addr_t2;
  wire [35:0] port__data;
  wire [34:0] port__data_t1;
  wire [34:0] port__data_t2;
  wire [1:0] product_place;
  reg [1:0] read_missing_frames;
  reg [4:0] read_origin;
  reg signed [35:0] result;
  wire [74:0] row;
  wire \row.a0_constant ;
  wire [4:0] \row.a0_offset ;
  wire [1:0] \row.a0_recency ;
  wire [4:0] \row.a_base ;
  wire \row.a_write ;
  wire [2:0] \row.b0_offset ;
  wire \row.b0_recency ;
  wire [2:0] \row.b_base ;
  wire \row.b_write ;
  wire [3:0] \row.c0_offset ;
  wire [1:0] \row.c0_recency ;
  wire [3:0] \row.c_base ;
  wire \row.c_write ;
  wire \row.carry_on ;
  wire \row.computed ;
  wire \row.dropped ;
  wire \row.given ;
  wire [9:0] \row.half ;
  wire \row.load0 ;
  wire [1:0] \row.operand_place ;
  wire \row.operand_top ;
  wire [1:0] \row.product_place ;
  wire [1:0] \row.reader ;
  wire signed [17:0] \row.w0_constant ;
  wire [1:0] \row.writer ;
  wire [36:0] start_t3;
  wire signed [35:0] total;
  reg turn;
  reg valid_stage1;
  reg valid_stage198;
  reg valid_stage315;
  reg valid_stage317;
  reg [17:0] w0;
  (* init = 18'h00000 *)
  wire signed [17:0] w0_t2;
  reg [4:0] write_origin;
  reg writing;
  reg signed [23:0] x_stage1;
  (* no_rw_check = 1 *)
  (* ram_style = "block" *)
  reg [35:0] a0_ram [31:0];
  initial begin
    a0_ram[0] = 36'h000000000;
    a0_ram[1] = 36'h000000000;
    a0_ram[2] = 36'h000000000;
    a0_ram[3] = 36'h000000000;
    a0_ram[4] = 36'h000000000;
    a0_ram[5] = 36'h000000000;
    a0_ram[6] = 36'h000000000;
    a0_ram[7] = 36'h000000000;
    a0_ram[8] = 36'h000000000;
    a0_ram[9] = 36'h000000000;
    a0_ram[10] = 36'h000000000;
    a0_ram[11] = 36'h000000000;
    a0_ram[12] = 36'h000000000;
    a0_ram[13] = 36'h000000000;
    a0_ram[14] = 36'h000000000;
    a0_ram[15] = 36'h000000000;
    a0_ram[16] = 36'h000000000;
    a0_ram[17] = 36'h000000000;
    a0_ram[18] = 36'h000000000;
    a0_ram[19] = 36'h000000000;
    a0_ram[20] = 36'h000000000;
    a0_ram[21] = 36'h000000000;
    a0_ram[22] = 36'h000000000;
    a0_ram[23] = 36'h000000000;
    a0_ram[24] = 36'h000000000;
    a0_ram[25] = 36'h000000000;
    a0_ram[26] = 36'h000000000;
    a0_ram[27] = 36'h000000000;
    a0_ram[28] = 36'h000000000;
    a0_ram[29] = 36'h000000000;
    a0_ram[30] = 36'h000000000;
    a0_ram[31] = 36'h000000000;
  end
  always @(posedge clk) begin
    if (a_write)
      a0_ram[a_write_address] <= result;
  end
  reg [35:0] port__data_t3;
  always @(posedge clk) begin
    port__data_t3 <= a0_ram[a0_address_stage1];
  end
  assign port__data = port__data_t3;
  (* no_rw_check = 1 *)
  reg [34:0] b0_ram [7:0];
  initial begin
    b0_ram[0] = 35'h000000000;
    b0_ram[1] = 35'h000000000;
    b0_ram[2] = 35'h000000000;
    b0_ram[3] = 35'h000000000;
    b0_ram[4] = 35'h000000000;
    b0_ram[5] = 35'h000000000;
    b0_ram[6] = 35'h000000000;
    b0_ram[7] = 35'h000000000;
  end
  always @(posedge clk) begin
    if (b_write)
      b0_ram[b_write_address] <= result[34:0];
  end
  reg [34:0] port__data_t4;
  always @(posedge clk) begin
    port__data_t4 <= b0_ram[b0_address_stage1];
  end
  assign port__data_t1 = port__data_t4;
  (* no_rw_check = 1 *)
  reg [34:0] c0_ram [15:0];
  initial begin
    c0_ram[0] = 35'h000000000;
    c0_ram[1] = 35'h000000000;
    c0_ram[2] = 35'h000000000;
    c0_ram[3] = 35'h000000000;
    c0_ram[4] = 35'h000000000;
    c0_ram[5] = 35'h000000000;
    c0_ram[6] = 35'h000000000;
    c0_ram[7] = 35'h000000000;
    c0_ram[8] = 35'h000000000;
    c0_ram[9] = 35'h000000000;
    c0_ram[10] = 35'h000000000;
    c0_ram[11] = 35'h000000000;
    c0_ram[12] = 35'h000000000;
    c0_ram[13] = 35'h000000000;
    c0_ram[14] = 35'h000000000;
    c0_ram[15] = 35'h000000000;
  end
  always @(posedge clk) begin
    if (c_write)
      c0_ram[c_write_address] <= result[34:0];
  end
  reg [34:0] port__data_t5;
  always @(posedge clk) begin
    port__data_t5 <= c0_ram[c0_address_stage6];
  end
  assign port__data_t2 = port__data_t5;
  assign origin_period1_t1 = turn ? origin : origin_period1;
  assign origin_period2_t1 = turn ? origin_period1 : origin_period2;
  assign read_origin_t1 = read_origin_t3[41] ? origin_period1 : origin;
  assign read_origin_t2 = read_origin_t3[42] ? origin_period2 : read_origin_t1;
  assign missing_frames_t1 = | missing_frames;
  assign missing_frames_t2 = 1'h0 == 1'h0;
  assign missing_frames_t3 = missing_frames_t1 & missing_frames_t2;
  assign missing_frames_t4 = missing_frames - missing_frames_t3;
  assign missing_frames_t5 = valid_stage1 ? missing_frames_t4 : { 1'h0, missing_frames };
  assign missing_frames_period1_t1 = turn ? missing_frames : missing_frames_period1;
  assign missing_frames_period2_t1 = turn ? missing_frames_period1 : missing_frames_period2;
  assign read_missing_frames_t1 = read_origin_t3[41] ? missing_frames_period1 : missing_frames;
  assign read_missing_frames_t2 = read_origin_t3[42] ? missing_frames_period2 : read_missing_frames_t1;
  assign writing_t1 = read_origin_t3[59] ? active[1] : active[0];
  assign writing_t2 = read_origin_t3[60] ? active[2] : writing_t1;
  assign w0_t1 = 18'h00000 | { read_origin_t3[58:57], read_origin_t3[53], read_origin_t3[56:50], read_origin_t3[50:43] };
  assign a0_address_stage1_t1 = read_origin_t3[4:0] + read_origin;
  assign a0_wanted_stage1_t1 = read_origin_t3[6:5] > read_missing_frames;
  assign a0_t1 = a0_wanted_stage2 ? port__data : 36'h000000000;
  assign a0_t2 = a0_t1 | 36'h000000000;
  assign b0_address_stage1_t1 = read_origin_t3[15:13] + read_origin;
  assign b0_wanted_stage1_t1 = read_origin_t3[16] > read_missing_frames;
  assign b0_t1 = b0_wanted_stage2 ? port__data_t1 : 35'h000000000;
  assign b0_t2 = b0_t1 | 35'h000000000;
  assign b0_t3 = b0_wanted_stage2 ? port__data_t1 : 35'h000000000;
  assign b0_t4 = b0_t3 | 35'h000000000;
  assign c0_address_stage1_t1 = read_origin_t3[24:21] + read_origin;
  assign c0_wanted_stage1_t1 = read_origin_t3[26:25] > read_missing_frames;
  assign result_t1 = read_origin_t3[61] ? { x_stage1, 9'h000 } : 33'h000000000;
  assign result_t2 = ~ 2'h0;
  assign result_t3 = { result_t6, result_t7 } & { result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2[1], result_t2 };
  assign result_t4 = read_origin_t3[33] ? result_t3 : 36'h000000000;
  assign result_t5 = { result_t1[32], result_t1[32], result_t1[32], result_t1 } | result_t4;
  assign write_origin_t1 = read_origin_t3[59] ? origin_period1 : origin;
  assign write_origin_t2 = read_origin_t3[60] ? origin_period2 : write_origin_t1;
  assign a_write_address_t1 = read_origin_t3[11:7] + write_origin;
  assign a_write_t1 = read_origin_t3[12] & writing;
  assign b_write_address_t1 = read_origin_t3[19:17] + write_origin;
  assign b_write_t1 = read_origin_t3[20] & writing;
  assign c_write_address_t1 = read_origin_t3[30:27] + write_origin;
  assign c_write_t1 = read_origin_t3[31] & writing;
  assign valid_stage198_t1 = address_fetched == 7'h4e;
  assign valid_stage198_t2 = active[1] & valid_stage198_t1;
  assign out_band1_stage199_t1 = valid_stage198 ? result[33:9] : out_band1_stage199;
  assign valid_stage315_t1 = address_fetched == 7'h4e;
  assign valid_stage315_t2 = active[2] & valid_stage315_t1;
  assign out_band1_stage316_t1 = valid_stage315 ? out_band1_stage199 : out_band1_stage316;
  assign valid_stage317_t1 = address_fetched == 7'h50;
  assign valid_stage317_t2 = active[2] & valid_stage317_t1;
  assign out_band2_stage318_t1 = valid_stage317 ? result[34:9] : out_band2_stage318;
  assign valid_stage350_t1 = address_fetched == 7'h71;
  assign valid_stage350_t2 = active[2] & valid_stage350_t1;
  assign start_t1 = c0_wanted_stage7 ? port__data_t2 : 35'h000000000;
  assign start_t2 = { start_t1, 1'h0 } | { 26'h0000000, read_origin_t3[35], 8'h00, read_origin_t3[34] };
  always @(posedge clk)
    address <= address_t6;
  always @(posedge clk)
    last_row <= last_row_t4;
  always @(posedge clk)
    address_fetched <= address;
  always @(posedge clk)
    turn <= last_row;
  always @(posedge clk)
    valid_stage1 <= valid_stage1_t1;
  always @(posedge clk)
    active <= active_t2;
  always @(posedge clk)
    x_stage1 <= x_stage1_t1;
  always @(posedge clk)
    origin <= origin_t3;
  always @(posedge clk)
    origin_period1 <= origin_period1_t1;
  always @(posedge clk)
    origin_period2 <= origin_period2_t1;
  always @(posedge clk)
    read_origin <= read_origin_t2;
  always @(posedge clk)
    missing_frames <= missing_frames_t6;
  always @(posedge clk)
    missing_frames_period1 <= missing_frames_period1_t1;
  always @(posedge clk)
    missing_frames_period2 <= missing_frames_period2_t1;
  always @(posedge clk)
    read_missing_frames <= read_missing_frames_t2;
  always @(posedge clk)
    writing <= writing_t3;
  always @(posedge clk)
    w0 <= w0_t1;
  always @(posedge clk)
    a0_address_stage1 <= a0_address_stage1_t1[4:0];
  always @(posedge clk)
    a0_wanted_stage1 <= a0_wanted_stage1_t1;
  always @(posedge clk)
    a0_wanted_stage2 <= a0_wanted_stage1;
  always @(posedge clk)
    a0 <= a0_t2;
  always @(posedge clk)
    b0_address_stage1 <= b0_address_stage1_t1[2:0];
  always @(posedge clk)
    b0_wanted_stage1 <= b0_wanted_stage1_t1;
  always @(posedge clk)
    b0_wanted_stage2 <= b0_wanted_stage1;
  always @(posedge clk)
    b0 <= { b0_t4[34], b0_t2 };
  always @(posedge clk)
    c0_address_stage1 <= c0_address_stage1_t1[3:0];
  always @(posedge clk)
    c0_address_stage2 <= c0_address_stage1;
  always @(posedge clk)
    c0_address_stage3 <= c0_address_stage2;
  always @(posedge clk)
    c0_address_stage4 <= c0_address_stage3;
  always @(posedge clk)
    c0_address_stage5 <= c0_address_stage4;
  always @(posedge clk)
    c0_address_stage6 <= c0_address_stage5;
  always @(posedge clk)
    c0_wanted_stage1 <= c0_wanted_stage1_t1;
  always @(posedge clk)
    c0_wanted_stage2 <= c0_wanted_stage1;
  always @(posedge clk)
    c0_wanted_stage3 <= c0_wanted_stage2;
  always @(posedge clk)
    c0_wanted_stage4 <= c0_wanted_stage3;
  always @(posedge clk)
    c0_wanted_stage5 <= c0_wanted_stage4;
  always @(posedge clk)
    c0_wanted_stage6 <= c0_wanted_stage5;
  always @(posedge clk)
    c0_wanted_stage7 <= c0_wanted_stage6;
  always @(posedge clk)
    result <= result_t5;
  always @(posedge clk)
    write_origin <= write_origin_t2;
  always @(posedge clk)
    a_write_address <= a_write_address_t1[4:0];
  always @(posedge clk)
    a_write <= a_write_t2;
  always @(posedge clk)
    b_write_address <= b_write_address_t1[2:0];
  always @(posedge clk)
    b_write <= b_write_t2;
  always @(posedge clk)
    c_write_address <= c_write_address_t1[3:0];
  always @(posedge clk)
    c_write <= c_write_t2;
  always @(posedge clk)
    valid_stage198 <= valid_stage198_t3;
  always @(posedge clk)
    out_band1_stage199 <= out_band1_stage199_t1;
  always @(posedge clk)
    valid_stage315 <= valid_stage315_t3;
  always @(posedge clk)
    out_band1_stage316 <= out_band1_stage316_t1;
  always @(posedge clk)
    valid_stage317 <= valid_stage317_t3;
  always @(posedge clk)
    out_band2_stage318 <= out_band2_stage318_t1;
  always @(posedge clk)
    valid_stage350 <= valid_stage350_t3;
  assign address_t1 = | active[1:0];
  assign address_t2 = start | address_t1;
  assign address_t3 = address_t2 ? 7'h00 : 7'h74;
  assign address_t4 = address + 1'h1;
  assign address_t5 = last_row ? { 1'h0, address_t3 } : address_t4;
  assign last_row_t2 = | active[1:0];
  assign last_row_t3 = start | last_row_t2;
  assign last_row_t5 = ~ last_row_t3;
  assign last_row_t6 = address == 7'h73;
  assign last_row_t1 = last_row ? last_row_t5 : last_row_t6;
  assign active_t1 = turn ? { active, valid_stage1 } : { 1'h0, active };
  assign x_stage1_t1 = start ? x : x_stage1;
  assign origin_t1 = origin - 1'h1;
  assign origin_t2 = valid_stage1 ? origin_t1 : { 1'h0, origin };
  assign valid_stage350_t4 = valid_stage350_t5 ? 1'h0 : valid_stage350_t2;
  assign valid_stage317_t4 = valid_stage317_t5 ? 1'h0 : valid_stage317_t2;
  assign valid_stage315_t4 = valid_stage315_t5 ? 1'h0 : valid_stage315_t2;
  assign valid_stage198_t4 = valid_stage198_t5 ? 1'h0 : valid_stage198_t2;
  assign c_write_t3 = c_write_t4 ? 1'h0 : c_write_t1;
  assign b_write_t3 = b_write_t4 ? 1'h0 : b_write_t1;
  assign a_write_t3 = a_write_t4 ? 1'h0 : a_write_t1;
  assign writing_t4 = writing_t5 ? 1'h0 : writing_t2;
  assign missing_frames_t7 = missing_frames_t8 ? 2'h2 : missing_frames_t5[1:0];
  assign origin_t4 = origin_t5 ? 5'h00 : origin_t2[4:0];
  assign active_t3 = active_t4 ? 3'h0 : active_t1[2:0];
  assign valid_stage1_t2 = valid_stage1_t3 ? 1'h0 : start;
  assign last_row_t7 = last_row_t8 ? 1'h1 : last_row_t1;
  assign address_t7 = address_t8 ? 7'h74 : address_t5[6:0];
  three__core__unit0__datapath__mac mac (
    .a0(a0),
    .b0(b0),
    .carry_on(read_origin_t3[32]),
    .clk(clk),
    .start_segment1_t1(start_t2),
    .operand_place_t1(read_origin_t3[40:36]),
    .spare_t1(result_t6),
    .spare_t2(result_t7),
    .rst(rst),
    .w0(w0)
  );
  three__core__unit0__datapath__microcode microcode (
    .clk(clk),
    .port__addr(address),
    .row_bits(read_origin_t3),
    .rst(rst)
  );
  assign row = { read_origin_t3[61:57], read_origin_t3[53], read_origin_t3[56:50], read_origin_t3[50:35], 8'h00, read_origin_t3[34], 2'h0, read_origin_t3[33:0], 1'h0 };
  assign channel = 1'h0;
  assign total = { result_t6, result_t7 };
  assign out_band1 = result[33:9];
  assign address_t9 = address;
  assign w0_t2 = w0;
  assign port__addr = a0_address_stage1;
  assign a0_t3 = a0;
  assign port__addr_t1 = b0_address_stage1;
  assign b0_t5 = b0;
  assign operand_place = read_origin_t3[37:36];
  assign operand_top = read_origin_t3[38];
  assign product_place = read_origin_t3[40:39];
  assign port__addr_t2 = c0_address_stage6;
  assign carry_on = read_origin_t3[32];
  assign start_t3 = { start_t2[35], start_t2 };
  assign spare_t3 = a_write_address;
  assign spare_t6 = result;
  assign spare_t9 = a_write;
  assign spare_t4 = b_write_address;
  assign spare_t7 = result[34:0];
  assign spare_t10 = b_write;
  assign spare_t5 = c_write_address;
  assign spare_t8 = result[34:0];
  assign spare_t11 = c_write;
  assign o3_overflow = 1'h0;
  assign o0_out_band1 = out_band1_stage316;
  assign o1_out_band2 = out_band2_stage318;
  assign out_band3 = result[34:9];
  assign o2_out_band3 = result[34:9];
  assign done = valid_stage350;
  assign out_band2 = result[34:9];
  assign \row.a0_constant  = 1'h0;
  assign \row.a0_offset  = read_origin_t3[4:0];
  assign \row.a0_recency  = read_origin_t3[6:5];
  assign \row.a_base  = read_origin_t3[11:7];
  assign \row.a_write  = read_origin_t3[12];
  assign \row.b0_offset  = read_origin_t3[15:13];
  assign \row.b0_recency  = read_origin_t3[16];
  assign \row.b_base  = read_origin_t3[19:17];
  assign \row.b_write  = read_origin_t3[20];
  assign \row.c0_offset  = read_origin_t3[24:21];
  assign \row.c0_recency  = read_origin_t3[26:25];
  assign \row.c_base  = read_origin_t3[30:27];
  assign \row.c_write  = read_origin_t3[31];
  assign \row.carry_on  = read_origin_t3[32];
  assign \row.computed  = read_origin_t3[33];
  assign \row.dropped  = 1'h0;
  assign \row.given  = 1'h0;
  assign \row.half  = { read_origin_t3[35], 8'h00, read_origin_t3[34] };
  assign \row.operand_place  = read_origin_t3[37:36];
  assign \row.operand_top  = read_origin_t3[38];
  assign \row.product_place  = read_origin_t3[40:39];
  assign \row.reader  = read_origin_t3[42:41];
  assign \row.w0_constant  = { read_origin_t3[58:57], read_origin_t3[53], read_origin_t3[56:50], read_origin_t3[50:43] };
  assign \row.writer  = read_origin_t3[60:59];
  assign \row.load0  = read_origin_t3[61];
  assign valid_stage350_t5 = rst;
  assign valid_stage350_t3 = valid_stage350_t4;
  assign valid_stage317_t5 = rst;
  assign valid_stage317_t3 = valid_stage317_t4;
  assign valid_stage315_t5 = rst;
  assign valid_stage315_t3 = valid_stage315_t4;
  assign valid_stage198_t5 = rst;
  assign valid_stage198_t3 = valid_stage198_t4;
  assign c_write_t4 = rst;
  assign c_write_t2 = c_write_t3;
  assign b_write_t4 = rst;
  assign b_write_t2 = b_write_t3;
  assign a_write_t4 = rst;
  assign a_write_t2 = a_write_t3;
  assign writing_t5 = rst;
  assign writing_t3 = writing_t4;
  assign missing_frames_t8 = rst;
  assign missing_frames_t6 = missing_frames_t7;
  assign origin_t5 = rst;
  assign origin_t3 = origin_t4;
  assign active_t4 = rst;
  assign active_t2 = active_t3;
  assign valid_stage1_t3 = rst;
  assign valid_stage1_t1 = valid_stage1_t2;
  assign last_row_t8 = rst;
  assign last_row_t4 = last_row_t7;
  assign address_t8 = rst;
  assign address_t6 = address_t7;
  initial begin
    out_band1_stage316 = 25'h0000000;
    out_band2_stage318 = 26'h0000000;
    valid_stage350 = 1'h0;
    a0 = 36'h000000000;
    a0_address_stage1 = 5'h00;
    a0_wanted_stage1 = 1'h0;
    a0_wanted_stage2 = 1'h0;
    a_write = 1'h0;
    a_write_address = 5'h00;
    active = 3'h0;
    address = 7'h74;
    address_fetched = 7'h00;
    b0 = 36'h000000000;
    b0_address_stage1 = 3'h0;
    b0_wanted_stage1 = 1'h0;
    b0_wanted_stage2 = 1'h0;
    b_write = 1'h0;
    b_write_address = 3'h0;
    c0_address_stage1 = 4'h0;
    c0_address_stage2 = 4'h0;
    c0_address_stage3 = 4'h0;
    c0_address_stage4 = 4'h0;
    c0_address_stage5 = 4'h0;
    c0_address_stage6 = 4'h0;
    c0_wanted_stage1 = 1'h0;
    c0_wanted_stage2 = 1'h0;
    c0_wanted_stage3 = 1'h0;
    c0_wanted_stage4 = 1'h0;
    c0_wanted_stage5 = 1'h0;
    c0_wanted_stage6 = 1'h0;
    c0_wanted_stage7 = 1'h0;
    c_write = 1'h0;
    c_write_address = 4'h0;
    last_row = 1'h1;
    missing_frames = 2'h2;
    missing_frames_period1 = 2'h0;
    missing_frames_period2 = 2'h0;
    origin = 5'h00;
    origin_period1 = 5'h00;
    origin_period2 = 5'h00;
    out_band1_stage199 = 25'h0000000;
    read_missing_frames = 2'h0;
    read_origin = 5'h00;
    result = 36'h000000000;
    turn = 1'h0;
    valid_stage1 = 1'h0;
    valid_stage198 = 1'h0;
    valid_stage315 = 1'h0;
    valid_stage317 = 1'h0;
    w0 = 18'h00000;
    write_origin = 5'h00;
    writing = 1'h0;
    x_stage1 = 24'h000000;
  end
endmodule

module three__core__unit0__datapath__mac(rst, start_segment1_t1, w0, a0, b0, carry_on, operand_place_t1, spare_t1, spare_t2, clk);
  input rst;
  wire rst;
  input [35:0] start_segment1_t1;
  wire [35:0] start_segment1_t1;
  input signed [17:0] w0;
  wire signed [17:0] w0;
  input signed [35:0] a0;
  wire signed [35:0] a0;
  input signed [35:0] b0;
  wire signed [35:0] b0;
  input carry_on;
  wire carry_on;
  input [4:0] operand_place_t1;
  wire [4:0] operand_place_t1;
  output [26:0] spare_t1;
  wire [26:0] spare_t1;
  output [8:0] spare_t2;
  wire [8:0] spare_t2;
  input clk;
  wire clk;
  wire [28:0] accumulator0_t1;
  wire [26:0] accumulator0_t2;
  wire [28:0] sum_segment0_t1;
  wire [28:0] accumulator1_t1;
  wire [26:0] accumulator1_t2;
  wire [28:0] sum_segment1_t1;
  wire signed [35:0] a0_t1;
  reg [26:0] accumulator0;
  reg [26:0] accumulator1;
  wire signed [35:0] b0_t1;
  reg carry_on_segment1;
  wire signed [53:0] o0_term;
  wire [1:0] operand_place;
  wire [1:0] operand_place_t2;
  wire operand_top;
  wire operand_top_t1;
  wire [1:0] product_place;
  wire [1:0] product_place_t1;
  wire [36:0] start;
  reg [26:0] start_segment1;
  reg [27:0] sum_segment0;
  reg [27:0] sum_segment1;
  reg [26:0] term_segment1;
  wire signed [35:0] total;
  reg [26:0] total_segment1;
  wire signed [17:0] w0_t1;
  assign accumulator1_t1 = { accumulator1, 1'h1 } + { term_segment1, sum_segment0[27] };
  assign accumulator1_t2 = carry_on_segment1 ? accumulator1_t1[27:1] : start_segment1;
  assign sum_segment1_t1 = { accumulator1, 1'h1 } + { term_segment1, sum_segment0[27] };
  always @(posedge clk)
    accumulator0 <= accumulator0_t2;
  always @(posedge clk)
    sum_segment0 <= sum_segment0_t1[28:1];
  always @(posedge clk)
    term_segment1 <= o0_term[53:27];
  always @(posedge clk)
    start_segment1 <= { start_segment1_t1[35], start_segment1_t1[35:10] };
  always @(posedge clk)
    carry_on_segment1 <= carry_on;
  always @(posedge clk)
    accumulator1 <= accumulator1_t2;
  always @(posedge clk)
    sum_segment1 <= sum_segment1_t1[28:1];
  always @(posedge clk)
    total_segment1 <= sum_segment0[26:0];
  assign accumulator0_t1 = { accumulator0, 1'h1 } + { o0_term[26:0], 1'h0 };
  assign accumulator0_t2 = carry_on ? accumulator0_t1[27:1] : { start_segment1_t1[9:0], 17'h00000 };
  assign sum_segment0_t1 = { accumulator0, 1'h1 } + { o0_term[26:0], 1'h0 };
  three__core__unit0__datapath__mac__products products (
    .a0(a0),
    .b0(b0),
    .clk(clk),
    .o0_term(o0_term),
    .term_digit1_stage3_t1(operand_place_t1),
    .rst(rst),
    .w0(w0)
  );
  assign w0_t1 = w0;
  assign a0_t1 = a0;
  assign b0_t1 = b0;
  assign operand_place = operand_place_t1[1:0];
  assign operand_place_t2 = operand_place_t1[1:0];
  assign operand_top = operand_place_t1[2];
  assign operand_top_t1 = operand_place_t1[2];
  assign product_place = operand_place_t1[4:3];
  assign product_place_t1 = operand_place_t1[4:3];
  assign total = { sum_segment1[26:0], total_segment1[26:18] };
  assign start = { start_segment1_t1[35], start_segment1_t1 };
  assign spare_t1 = sum_segment1[26:0];
  assign spare_t2 = total_segment1[26:18];
  initial begin
    accumulator0 = 27'h0000000;
    accumulator1 = 27'h0000000;
    carry_on_segment1 = 1'h0;
    start_segment1 = 27'h0000000;
    sum_segment0 = 28'h0000000;
    sum_segment1 = 28'h0000000;
    term_segment1 = 27'h0000000;
    total_segment1 = 27'h0000000;
  end
endmodule

module three__core__unit0__datapath__mac__products(rst, w0, a0, b0, term_digit1_stage3_t1, o0_term, clk);
  input rst;
  wire rst;
  input signed [17:0] w0;
  wire signed [17:0] w0;
  input signed [35:0] a0;
  wire signed [35:0] a0;
  input signed [35:0] b0;
  wire signed [35:0] b0;
  input [4:0] term_digit1_stage3_t1;
  wire [4:0] term_digit1_stage3_t1;
  output signed [53:0] o0_term;
  reg signed [53:0] o0_term;
  input clk;
  wire clk;
  wire [19:0] term_segment2_stage1_t1;
  wire [51:0] o0_term_t1;
  wire [85:0] o0_term_t2;
  wire valid_stage1_t1;
  wire valid_stage2_t1;
  wire valid_stage3_t1;
  wire valid_stage4_t1;
  wire done_t1;
  wire [20:0] term_bits1_stage2_t1;
  wire [17:0] term_digit1_stage3_t2;
  wire [17:0] term_digit1_stage3_t3;
  wire [17:0] term_digit1_stage3_t4;
  wire [17:0] term_digit1_stage3_t5;
  wire term_digit1_stage3_t6;
  wire [35:0] term_product1_stage4_t1;
  wire [85:0] o0_term_t3;
  wire done_t2;
  wire done_t3;
  wire valid_stage4_t2;
  wire valid_stage4_t3;
  wire valid_stage3_t2;
  wire valid_stage3_t3;
  wire valid_stage2_t2;
  wire valid_stage2_t3;
  reg signed [35:0] a0_stage1;
  reg signed [35:0] b0_stage1;
  reg done;
  wire [1:0] operand_place;
  wire operand_top;
  wire [1:0] product_place;
  wire start;
  wire signed [53:0] term;
  wire signed [35:0] term_bits1;
  reg signed [35:0] term_bits1_stage2;
  wire signed [36:0] term_bits2;
  wire signed [17:0] term_digit1;
  reg signed [17:0] term_digit1_stage3;
  wire signed [34:0] term_product1;
  reg signed [34:0] term_product1_stage4;
  wire [19:0] term_segment1;
  wire [18:0] term_segment2;
  reg [18:0] term_segment2_stage1;
  (* init = 54'h00000000000000 *)
  wire signed [53:0] term_stage5;
  reg valid_stage1;
  reg valid_stage2;
  reg valid_stage3;
  reg valid_stage4;
  (* init = 1'h0 *)
  wire valid_stage5;
  assign term_segment2_stage1_t1 = { a0[17:0], 1'h0 } - { b0[17:0], 1'h0 };
  assign term_bits1_stage2_t1 = { a0_stage1[35], a0_stage1[35:18], 1'h0 } - { b0_stage1[35], b0_stage1[35:18], term_segment2_stage1[18] };
  assign term_digit1_stage3_t2 = term_digit1_stage3_t1[0] ? term_bits1_stage2[34:17] : term_bits1_stage2[17:0];
  assign term_digit1_stage3_t3 = term_digit1_stage3_t1[1] ? { term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35:34] } : term_digit1_stage3_t2;
  assign term_digit1_stage3_t4 = term_digit1_stage3_t1[0] ? term_bits1_stage2[34:17] : term_bits1_stage2[17:0];
  assign term_digit1_stage3_t5 = term_digit1_stage3_t1[1] ? { term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35], term_bits1_stage2[35:34] } : term_digit1_stage3_t4;
  assign term_digit1_stage3_t6 = term_digit1_stage3_t5[17] & term_digit1_stage3_t1[2];
  assign term_product1_stage4_t1 = $signed(term_digit1_stage3) * $signed(w0);
  assign o0_term_t3 = term_digit1_stage3_t1[3] ? { term_product1_stage4, 51'h0000000000000 } : { term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4, 34'h000000000 };
  assign o0_term_t1 = term_digit1_stage3_t1[3] ? { term_product1_stage4, 17'h00000 } : { term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4[34], term_product1_stage4 };
  assign o0_term_t2 = term_digit1_stage3_t1[4] ? o0_term_t3 : { o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1[51], o0_term_t1 };
  always @(posedge clk)
    a0_stage1 <= a0;
  always @(posedge clk)
    b0_stage1 <= b0;
  always @(posedge clk)
    term_segment2_stage1 <= term_segment2_stage1_t1[19:1];
  always @(posedge clk)
    term_bits1_stage2 <= { term_bits1_stage2_t1[18:1], term_segment2_stage1[17:0] };
  always @(posedge clk)
    term_digit1_stage3 <= { term_digit1_stage3_t6, term_digit1_stage3_t3[16:0] };
  always @(posedge clk)
    term_product1_stage4 <= term_product1_stage4_t1[34:0];
  always @(posedge clk)
    valid_stage1 <= valid_stage1_t1;
  always @(posedge clk)
    valid_stage2 <= valid_stage2_t1;
  always @(posedge clk)
    valid_stage3 <= valid_stage3_t1;
  always @(posedge clk)
    valid_stage4 <= valid_stage4_t1;
  always @(posedge clk)
    done <= done_t1;
  always @(posedge clk)
    o0_term <= o0_term_t2[53:0];
  assign done_t2 = done_t3 ? 1'h0 : valid_stage4;
  assign valid_stage4_t2 = valid_stage4_t3 ? 1'h0 : valid_stage3;
  assign valid_stage3_t2 = valid_stage3_t3 ? 1'h0 : valid_stage2;
  assign valid_stage2_t2 = valid_stage2_t3 ? 1'h0 : valid_stage1;
  assign term_segment2 = term_segment2_stage1_t1[19:1];
  assign term_segment1 = term_bits1_stage2_t1[20:1];
  assign term_bits2 = { term_bits1_stage2_t1[19:1], term_segment2_stage1[17:0] };
  assign term_bits1 = { term_bits1_stage2_t1[18:1], term_segment2_stage1[17:0] };
  assign term_digit1 = { term_digit1_stage3_t6, term_digit1_stage3_t3[16:0] };
  assign operand_place = term_digit1_stage3_t1[1:0];
  assign operand_top = term_digit1_stage3_t1[2];
  assign term_product1 = term_product1_stage4_t1[34:0];
  assign term = o0_term_t2[53:0];
  assign product_place = term_digit1_stage3_t1[4:3];
  assign valid_stage5 = done;
  assign term_stage5 = o0_term;
  assign start = 1'h0;
  assign done_t3 = rst;
  assign done_t1 = done_t2;
  assign valid_stage4_t3 = rst;
  assign valid_stage4_t1 = valid_stage4_t2;
  assign valid_stage3_t3 = rst;
  assign valid_stage3_t1 = valid_stage3_t2;
  assign valid_stage2_t3 = rst;
  assign valid_stage2_t1 = valid_stage2_t2;
  assign valid_stage1_t1 = 1'h0;
  initial begin
    o0_term = 54'h00000000000000;
    a0_stage1 = 36'h000000000;
    b0_stage1 = 36'h000000000;
    done = 1'h0;
    term_bits1_stage2 = 36'h000000000;
    term_digit1_stage3 = 18'h00000;
    term_product1_stage4 = 35'h000000000;
    term_segment2_stage1 = 19'h00000;
    valid_stage1 = 1'h0;
    valid_stage2 = 1'h0;
    valid_stage3 = 1'h0;
    valid_stage4 = 1'h0;
  end
endmodule

module three__core__unit0__datapath__microcode(rst, port__addr, row_bits, clk);
  input rst;
  wire rst;
  input [6:0] port__addr;
  wire [6:0] port__addr;
  output [61:0] row_bits;
  reg [61:0] row_bits;
  input clk;
  wire clk;
  wire [6:0] address;
  wire [61:0] port__data;
  wire [74:0] row;
  wire \row.a0_constant ;
  wire [4:0] \row.a0_offset ;
  wire [1:0] \row.a0_recency ;
  wire [4:0] \row.a_base ;
  wire \row.a_write ;
  wire [2:0] \row.b0_offset ;
  wire \row.b0_recency ;
  wire [2:0] \row.b_base ;
  wire \row.b_write ;
  wire [3:0] \row.c0_offset ;
  wire [1:0] \row.c0_recency ;
  wire [3:0] \row.c_base ;
  wire \row.c_write ;
  wire \row.carry_on ;
  wire \row.computed ;
  wire \row.dropped ;
  wire \row.given ;
  wire [9:0] \row.half ;
  wire \row.load0 ;
  wire [1:0] \row.operand_place ;
  wire \row.operand_top ;
  wire [1:0] \row.product_place ;
  wire [1:0] \row.reader ;
  wire signed [17:0] \row.w0_constant ;
  wire [1:0] \row.writer ;
  (* rom_style = "block" *)
  reg [61:0] port__data_t1;
  always @(posedge clk)
    (* rom_style = "block" *)
    case (port__addr)
      7'd0: port__data_t1 <= 62'h200010e180001021;
      7'd1: port__data_t1 <= 62'h07fff10100000021;
      7'd2: port__data_t1 <= 62'h07fff1d100000021;
      7'd3: port__data_t1 <= 62'h0000208400000021;
      7'd4: port__data_t1 <= 62'h0800215100012040;
      7'd5: port__data_t1 <= 62'h010e228300013340;
      7'd6: port__data_t1 <= 62'h010e235100000028;
      7'd7: port__data_t1 <= 62'h07ffea0400000028;
      7'd8: port__data_t1 <= 62'h17ffead100000045;
      7'd9: port__data_t1 <= 62'h00001283d80018c5;
      7'd10: port__data_t1 <= 62'h0000135103200045;
      7'd11: port__data_t1 <= 62'h07fff28100000045;
      7'd12: port__data_t1 <= 62'h07fff35104800045;
      7'd13: port__data_t1 <= 62'h0000228400000045;
      7'd14: port__data_t1 <= 62'h0000235100000045;
      7'd15: port__data_t1 <= 62'h012d808300001045;
      7'd16: port__data_t1 <= 62'h012d815102200040;
      7'd17: port__data_t1 <= 62'h00be020400000040;
      7'd18: port__data_t1 <= 62'h08be02d103400046;
      7'd19: port__data_t1 <= 62'h07ffd206b80013c6;
      7'd20: port__data_t1 <= 62'h0fffd2d10000002b;
      7'd21: port__data_t1 <= 62'h004c7a830000142b;
      7'd22: port__data_t1 <= 62'h004c7b5100000048;
      7'd23: port__data_t1 <= 62'h0069ac0400000048;
      7'd24: port__data_t1 <= 62'h0869acd103a00050;
      7'd25: port__data_t1 <= 62'h07fff00600001450;
      7'd26: port__data_t1 <= 62'h07fff0d100000021;
      7'd27: port__data_t1 <= 62'h0000208600001021;
      7'd28: port__data_t1 <= 62'h0800215100000040;
      7'd29: port__data_t1 <= 62'h012d8083000014c0;
      7'd30: port__data_t1 <= 62'h012d815102600040;
      7'd31: port__data_t1 <= 62'h07fff00400000040;
      7'd32: port__data_t1 <= 62'h0ffff0d104000040;
      7'd33: port__data_t1 <= 62'h00002086c0141540;
      7'd34: port__data_t1 <= 62'h1000215100000040;
      7'd35: port__data_t1 <= 62'h0050e28300001940;
      7'd36: port__data_t1 <= 62'h0050e3510000002c;
      7'd37: port__data_t1 <= 62'h00be02040000002c;
      7'd38: port__data_t1 <= 62'h00be02d100000049;
      7'd39: port__data_t1 <= 62'h07ffd00680001049;
      7'd40: port__data_t1 <= 62'h07ffd0d100000022;
      7'd41: port__data_t1 <= 62'h07fff083000010a2;
      7'd42: port__data_t1 <= 62'h07fff15100000041;
      7'd43: port__data_t1 <= 62'h0000208400000041;
      7'd44: port__data_t1 <= 62'h0000215100000023;
      7'd45: port__data_t1 <= 62'h07fff08388000023;
      7'd46: port__data_t1 <= 62'h07fff15100000023;
      7'd47: port__data_t1 <= 62'h0000208400000023;
      7'd48: port__data_t1 <= 62'h0800215100014041;
      7'd49: port__data_t1 <= 62'h010e2283c80155c1;
      7'd50: port__data_t1 <= 62'h010e235103600049;
      7'd51: port__data_t1 <= 62'h07ffec0400000049;
      7'd52: port__data_t1 <= 62'h07ffecd100000034;
      7'd53: port__data_t1 <= 62'h00001483901010b4;
      7'd54: port__data_t1 <= 62'h0000155100000052;
      7'd55: port__data_t1 <= 62'h012d828100000052;
      7'd56: port__data_t1 <= 62'h012d835104c00049;
      7'd57: port__data_t1 <= 62'h07fff20400000049;
      7'd58: port__data_t1 <= 62'h07fff2d100000049;
      7'd59: port__data_t1 <= 62'h0000208600001149;
      7'd60: port__data_t1 <= 62'h0800215102800042;
      7'd61: port__data_t1 <= 62'h00be028300001642;
      7'd62: port__data_t1 <= 62'h00be035100000030;
      7'd63: port__data_t1 <= 62'h07ffd20400000030;
      7'd64: port__data_t1 <= 62'h17ffd2d10000004c;
      7'd65: port__data_t1 <= 62'h004c7a83e01819cc;
      7'd66: port__data_t1 <= 62'h004c7b5100000048;
      7'd67: port__data_t1 <= 62'h07fff40400000048;
      7'd68: port__data_t1 <= 62'h0ffff4d100000052;
      7'd69: port__data_t1 <= 62'h00002086000016d2;
      7'd70: port__data_t1 <= 62'h0000215100000023;
      7'd71: port__data_t1 <= 62'h0000108300001123;
      7'd72: port__data_t1 <= 62'h0000115100000042;
      7'd73: port__data_t1 <= 62'h0000108800000042;
      7'd74: port__data_t1 <= 62'h0800115102c00042;
      7'd75: port__data_t1 <= 62'h07fff28ad01617c2;
      7'd76: port__data_t1 <= 62'h0ffff35100000032;
      7'd77: port__data_t1 <= 62'h0000228600000032;
      7'd78: port__data_t1 <= 62'h1000235100000032;
      7'd79: port__data_t1 <= 62'h0050e28300000032;
      7'd80: port__data_t1 <= 62'h0050e3510001a04c;
      7'd81: port__data_t1 <= 62'h023182040001a04c;
      7'd82: port__data_t1 <= 62'h023180d10001a04c;
      7'd83: port__data_t1 <= 62'h07ffe00698001100;
      7'd84: port__data_t1 <= 62'h07ffe0d100000024;
      7'd85: port__data_t1 <= 62'h00001083a00011a4;
      7'd86: port__data_t1 <= 62'h0000111100000043;
      7'd87: port__data_t1 <= 62'h000010e100000043;
      7'd88: port__data_t1 <= 62'h0000010100000028;
      7'd89: port__data_t1 <= 62'h07fff18100000028;
      7'd90: port__data_t1 <= 62'h07fff05000000028;
      7'd91: port__data_t1 <= 62'h0800208400000028;
      7'd92: port__data_t1 <= 62'h0000215300017843;
      7'd93: port__data_t1 <= 62'h0231808100016043;
      7'd94: port__data_t1 <= 62'h0231815104200043;
      7'd95: port__data_t1 <= 62'h07ffe20400000043;
      7'd96: port__data_t1 <= 62'h07ffe2d103800050;
      7'd97: port__data_t1 <= 62'h00001483a81211d0;
      7'd98: port__data_t1 <= 62'h000015510000004d;
      7'd99: port__data_t1 <= 62'h07fff4810000004d;
      7'd100: port__data_t1 <= 62'h07fff5510000004d;
      7'd101: port__data_t1 <= 62'h0069ac8400000052;
      7'd102: port__data_t1 <= 62'h0069a95100000052;
      7'd103: port__data_t1 <= 62'h0000100600001200;
      7'd104: port__data_t1 <= 62'h0000109103000044;
      7'd105: port__data_t1 <= 62'h000010eab00012c4;
      7'd106: port__data_t1 <= 62'h0ffff1010000002c;
      7'd107: port__data_t1 <= 62'h07fff1d30000182c;
      7'd108: port__data_t1 <= 62'h000000810000002c;
      7'd109: port__data_t1 <= 62'h0069a9010000002c;
      7'd110: port__data_t1 <= 62'h0069a85000018045;
      7'd111: port__data_t1 <= 62'h1231800400018045;
      7'd112: port__data_t1 <= 62'h023182d300018045;
      7'd113: port__data_t1 <= 62'h07ffe20400000032;
      7'd114: port__data_t1 <= 62'h07ffe2d100000032;
      7'd115: port__data_t1 <= 62'h00001283000012d0;
      default: port__data_t1 <= 62'h0000111100000050;
    endcase
  assign port__data = port__data_t1;
  always @(posedge clk)
    row_bits <= port__data;
  assign address = port__addr;
  assign row = { row_bits[61:57], row_bits[53], row_bits[56:50], row_bits[50:35], 8'h00, row_bits[34], 2'h0, row_bits[33:0], 1'h0 };
  assign \row.a0_constant  = 1'h0;
  assign \row.a0_offset  = row_bits[4:0];
  assign \row.a0_recency  = row_bits[6:5];
  assign \row.a_base  = row_bits[11:7];
  assign \row.a_write  = row_bits[12];
  assign \row.b0_offset  = row_bits[15:13];
  assign \row.b0_recency  = row_bits[16];
  assign \row.b_base  = row_bits[19:17];
  assign \row.b_write  = row_bits[20];
  assign \row.c0_offset  = row_bits[24:21];
  assign \row.c0_recency  = row_bits[26:25];
  assign \row.c_base  = row_bits[30:27];
  assign \row.c_write  = row_bits[31];
  assign \row.carry_on  = row_bits[32];
  assign \row.computed  = row_bits[33];
  assign \row.dropped  = 1'h0;
  assign \row.given  = 1'h0;
  assign \row.half  = { row_bits[35], 8'h00, row_bits[34] };
  assign \row.operand_place  = row_bits[37:36];
  assign \row.operand_top  = row_bits[38];
  assign \row.product_place  = row_bits[40:39];
  assign \row.reader  = row_bits[42:41];
  assign \row.w0_constant  = { row_bits[58:57], row_bits[53], row_bits[56:50], row_bits[50:43] };
  assign \row.writer  = row_bits[60:59];
  assign \row.load0  = row_bits[61];
  initial begin
    row_bits = 62'h0000000000000000;
  end
endmodule

module three__core__unit0__flow(rst, i_valid, o__ready, launch, o__payload, write, data, i_ready, last, o__valid, clk);
  input rst;
  wire rst;
  input i_valid;
  wire i_valid;
  input o__ready;
  wire o__ready;
  output launch;
  wire launch;
  output [72:0] o__payload;
  wire [72:0] o__payload;
  input write;
  wire write;
  input [72:0] data;
  wire [72:0] data;
  output i_ready;
  reg i_ready;
  output last;
  wire last;
  output o__valid;
  wire o__valid;
  input clk;
  wire clk;
  wire launch_t1;
  wire phase_t1;
  wire phase_t2;
  wire phase_t3;
  wire [7:0] phase_t4;
  wire [7:0] phase_t5;
  wire [7:0] phase_t6;
  wire i_ready_t1;
  wire i_ready_t2;
  wire i_ready_t3;
  wire i_ready_t4;
  wire launch_t2;
  wire i_ready_t5;
  wire i_ready_t6;
  wire i_ready_t7;
  wire i_ready_t8;
  wire i_ready_t9;
  wire i_ready_t10;
  wire i_ready_t11;
  wire i_ready_t12;
  wire i_ready_t13;
  wire i_ready_t14;
  wire periods_left_t1;
  wire [3:0] owed_t1;
  wire [4:0] owed_t2;
  wire [2:0] periods_left_t2;
  wire [6:0] phase_t7;
  wire i_ready_t15;
  wire [2:0] owed_t3;
  wire periods_left_t3;
  wire periods_left_t4;
  wire [3:0] periods_left_t5;
  wire [3:0] periods_left_t6;
  wire phase_t8;
  wire phase_t9;
  wire [2:0] owed_t4;
  wire owed_t5;
  wire i_ready_t16;
  wire i_ready_t17;
  wire [6:0] phase_t10;
  wire phase_t11;
  wire [2:0] periods_left_t7;
  wire periods_left_t8;
  wire input_frame;
  wire last_t1;
  wire [72:0] o__payload_t1;
  wire o__ready_t1;
  wire o__valid_t1;
  reg [2:0] owed;
  reg [2:0] periods_left;
  reg [6:0] phase;
  wire released;
  wire [72:0] result;
  wire write_t1;
  assign launch_t1 = i_valid & i_ready;
  assign launch_t2 = 1'h0 == 1'h0;
  assign launch = launch_t1 & launch_t2;
  assign periods_left_t1 = phase == 7'h74;
  assign periods_left_t3 = | periods_left;
  assign periods_left_t4 = periods_left_t1 & periods_left_t3;
  assign periods_left_t5 = periods_left - periods_left_t4;
  assign periods_left_t6 = launch ? 4'h4 : periods_left_t5;
  assign phase_t8 = | phase;
  assign phase_t9 = launch | phase_t8;
  assign phase_t1 = | periods_left;
  assign phase_t2 = phase_t9 | phase_t1;
  assign phase_t3 = phase == 7'h74;
  assign phase_t4 = phase + 1'h1;
  assign phase_t5 = phase_t3 ? 8'h00 : phase_t4;
  assign phase_t6 = phase_t2 ? phase_t5 : { 1'h0, phase };
  assign i_ready_t1 = 1'h0 != 1'h0;
  assign i_ready_t2 = owed < 2'h3;
  assign i_ready_t3 = owed < 3'h4;
  assign i_ready_t4 = launch ? i_ready_t2 : i_ready_t3;
  assign i_ready_t5 = phase == 7'h74;
  assign i_ready_t6 = | phase;
  assign i_ready_t7 = launch | i_ready_t6;
  assign i_ready_t8 = | periods_left;
  assign i_ready_t9 = i_ready_t7 | i_ready_t8;
  assign i_ready_t10 = ~ i_ready_t9;
  assign i_ready_t11 = i_ready_t5 | i_ready_t10;
  assign i_ready_t12 = i_ready_t4 & i_ready_t11;
  assign i_ready_t13 = i_ready_t1 | i_ready_t12;
  assign i_ready_t14 = 1'h1 & i_ready_t13;
  assign owed_t1 = owed + launch;
  assign owed_t2 = owed_t1 - released;
  always @(posedge clk)
    periods_left <= periods_left_t2;
  always @(posedge clk)
    phase <= phase_t7;
  always @(posedge clk)
    i_ready <= i_ready_t15;
  always @(posedge clk)
    owed <= owed_t3;
  assign owed_t4 = owed_t5 ? 3'h0 : owed_t2[2:0];
  assign i_ready_t16 = i_ready_t17 ? 1'h0 : i_ready_t14;
  assign phase_t10 = phase_t11 ? 7'h00 : phase_t6[6:0];
  assign periods_left_t7 = periods_left_t8 ? 3'h0 : periods_left_t6[2:0];
  three__core__unit0__flow__buffer buffer (
    .clk(clk),
    .data(data),
    .last(last),
    .o__payload(o__payload),
    .o__ready(o__ready),
    .o__valid(o__valid),
    .released(released),
    .rst(rst),
    .write(write)
  );
  assign input_frame = 1'h0;
  assign write_t1 = write;
  assign result = data;
  assign last_t1 = last;
  assign o__payload_t1 = o__payload;
  assign o__ready_t1 = o__ready;
  assign o__valid_t1 = o__valid;
  assign owed_t5 = rst;
  assign owed_t3 = owed_t4;
  assign i_ready_t17 = rst;
  assign i_ready_t15 = i_ready_t16;
  assign phase_t11 = rst;
  assign phase_t7 = phase_t10;
  assign periods_left_t8 = rst;
  assign periods_left_t2 = periods_left_t7;
  initial begin
    i_ready = 1'h0;
    owed = 3'h0;
    periods_left = 3'h0;
    phase = 7'h00;
  end
endmodule

module three__core__unit0__flow__buffer(rst, o__ready, o__payload, write, data, last, o__valid, released, clk);
  input rst;
  wire rst;
  input o__ready;
  wire o__ready;
  output [72:0] o__payload;
  wire [72:0] o__payload;
  input write;
  wire write;
  input [72:0] data;
  wire [72:0] data;
  output last;
  reg last;
  output o__valid;
  reg o__valid;
  output released;
  reg released;
  input clk;
  wire clk;
  wire head_t1;
  wire tail_t1;
  wire tail_t2;
  wire tail_t3;
  wire tail_t4;
  wire [3:0] tail_t5;
  wire [3:0] tail_t6;
  wire last_t1;
  wire last_t2;
  wire last_t3;
  wire last_t4;
  wire head_t2;
  wire o__valid_t1;
  wire o__valid_t2;
  wire o__valid_t3;
  wire o__valid_t4;
  wire o__valid_t5;
  wire released_t1;
  wire released_t2;
  wire released_t3;
  wire released_t4;
  wire released_t5;
  wire [3:0] head_t3;
  wire released_t6;
  wire read__en_t1;
  wire [2:0] head_t4;
  wire [2:0] tail_t7;
  wire last_t5;
  wire o__valid_t6;
  wire released_t7;
  wire [3:0] head_t5;
  wire tail_t8;
  wire tail_t9;
  wire tail_t10;
  wire tail_t11;
  wire tail_t12;
  wire released_t8;
  wire released_t9;
  wire o__valid_t7;
  wire o__valid_t8;
  wire last_t6;
  wire last_t7;
  wire [2:0] tail_t13;
  wire tail_t14;
  wire [2:0] head_t6;
  wire head_t7;
  wire [1:0] spare_t1;
  wire [72:0] spare_t2;
  wire spare_t3;
  reg [2:0] head;
  wire head_word;
  wire [1:0] read__addr;
  wire [72:0] read__data;
  wire read__en;
  reg [2:0] tail;
  wire tail_channel;
  wire tail_word;
  (* no_rw_check = 1 *)
  reg [72:0] memory [3:0];
  initial begin
    memory[0] = 73'h0000000000000000000;
    memory[1] = 73'h0000000000000000000;
    memory[2] = 73'h0000000000000000000;
    memory[3] = 73'h0000000000000000000;
  end
  always @(posedge clk) begin
    if (write)
      memory[head[1:0]] <= data;
  end
  reg [72:0] o__payload_t1;
  always @(posedge clk) begin
    if (read__en) begin
      o__payload_t1 <= memory[tail[1:0]];
    end
  end
  assign o__payload = o__payload_t1;
  assign head_t1 = 1'h0 == 1'h0;
  assign head_t2 = write & head_t1;
  assign head_t3 = head + 1'h1;
  assign head_t5 = head_t2 ? head_t3 : { 1'h0, head };
  assign tail_t8 = tail != head;
  assign tail_t9 = ~ o__valid;
  assign tail_t10 = o__ready | tail_t9;
  assign tail_t11 = tail_t8 & tail_t10;
  assign tail_t12 = 1'h0 == 1'h0;
  assign tail_t1 = 1'h0 == 1'h0;
  assign tail_t2 = ~ tail_t1;
  assign tail_t3 = tail_t12 & tail_t2;
  assign tail_t4 = tail_t3 ? 1'h0 : 1'h1;
  assign tail_t5 = tail + tail_t4;
  assign tail_t6 = tail_t11 ? tail_t5 : { 1'h0, tail };
  assign last_t1 = ~ o__valid;
  assign last_t2 = o__ready | last_t1;
  assign last_t3 = 1'h0 == 1'h0;
  assign last_t4 = last_t2 ? last_t3 : last;
  assign o__valid_t1 = tail != head;
  assign o__valid_t2 = ~ o__valid;
  assign o__valid_t3 = o__ready | o__valid_t2;
  assign o__valid_t4 = ~ o__valid_t3;
  assign o__valid_t5 = o__valid_t1 | o__valid_t4;
  assign released_t1 = tail != head;
  assign released_t2 = ~ o__valid;
  assign released_t3 = o__ready | released_t2;
  assign released_t4 = released_t1 & released_t3;
  assign released_t5 = 1'h0 == 1'h0;
  assign released_t6 = released_t4 & released_t5;
  assign read__en_t1 = ~ o__valid;
  assign read__en = o__ready | read__en_t1;
  always @(posedge clk)
    head <= head_t4;
  always @(posedge clk)
    tail <= tail_t7;
  always @(posedge clk)
    last <= last_t5;
  always @(posedge clk)
    o__valid <= o__valid_t6;
  always @(posedge clk)
    released <= released_t7;
  assign released_t8 = released_t9 ? 1'h0 : released_t6;
  assign o__valid_t7 = o__valid_t8 ? 1'h0 : o__valid_t5;
  assign last_t6 = last_t7 ? 1'h0 : last_t4;
  assign tail_t13 = tail_t14 ? 3'h0 : tail_t6[2:0];
  assign head_t6 = head_t7 ? 3'h0 : head_t5[2:0];
  assign head_word = 1'h0;
  assign tail_channel = 1'h0;
  assign tail_word = 1'h0;
  assign spare_t1 = head[1:0];
  assign spare_t2 = data;
  assign spare_t3 = write;
  assign read__addr = tail[1:0];
  assign read__data = o__payload;
  assign released_t9 = rst;
  assign released_t7 = released_t8;
  assign o__valid_t8 = rst;
  assign o__valid_t6 = o__valid_t7;
  assign last_t7 = rst;
  assign last_t5 = last_t6;
  assign tail_t14 = rst;
  assign tail_t7 = tail_t13;
  assign head_t7 = rst;
  assign head_t4 = head_t6;
  initial begin
    last = 1'h0;
    o__valid = 1'h0;
    released = 1'h0;
    head = 3'h0;
    tail = 3'h0;
  end
endmodule

module three__core__unit0__inputs(rst, lanes, x_port, clk);
  input rst;
  wire rst;
  input [23:0] lanes;
  wire [23:0] lanes;
  output signed [23:0] x_port;
  reg signed [23:0] x_port;
  input clk;
  wire clk;
  wire signed [23:0] \lanes[0] ;
  (* init = 24'h000000 *)
  wire [23:0] words;
  wire signed [23:0] \words.x ;
  always @(posedge clk)
    x_port <= lanes;
  assign words = x_port;
  assign \lanes[0]  = lanes;
  assign \words.x  = x_port;
  initial begin
    x_port = 24'h000000;
  end
endmodule

/* verilator lint_restore */
