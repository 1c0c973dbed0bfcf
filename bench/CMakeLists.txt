add_executable(burin_bench kernel_bench.cpp plain_baseline.cpp)
target_link_libraries(burin_bench PRIVATE burin_for_programs burin_device PkgConfig::Clipper)
set_target_properties(burin_bench PROPERTIES UNITY_BUILD ON)
burin_warn(burin_bench)
