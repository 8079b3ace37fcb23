#include <string>

extern "C" unsigned char from_cpp() { return static_cast<unsigned char>(std::stoi("32")); }
