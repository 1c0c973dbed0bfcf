// For systems whose Catch2 2 is the header alone.
#define CATCH_CONFIG_MAIN
#include <catch2/catch.hpp>
