#include <lauxlib.h>
int main(void) { return 0; }
