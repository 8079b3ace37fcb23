// PORTS
VL_IN8(&a___05Fb,7,0);
VL_OUTW(&b,99,0,4);
// CELLS
