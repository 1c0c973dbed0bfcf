if(BURIN_FUZZ)
  add_executable(burin_fuzz fuzz/fuzzer.cpp fuzz/targets.cpp)
  target_link_libraries(burin_fuzz PRIVATE burin_for_programs)
  target_link_options(burin_fuzz PRIVATE -fsanitize=fuzzer)
  return()
endif()

find_package(Catch2 REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS kernels/*_test.cpp host/*.cpp io/*.cpp support/shapes.cpp support/planning.cpp fuzz/targets.cpp)
add_executable(burin_tests ${sources} kernels/host_device.cpp oracle/oracle.cpp)
set_target_properties(burin_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(kernels/host_device.cpp oracle/oracle.cpp support/catch2_main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_definitions(burin_tests PRIVATE BURIN_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(burin_tests PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(burin_tests PRIVATE burin_for_programs CGAL::CGAL)
if(TARGET Catch2::Catch2WithMain)
  target_link_libraries(burin_tests PRIVATE Catch2::Catch2WithMain)
else()
  target_sources(burin_tests PRIVATE support/catch2_main.cpp)
  set_source_files_properties(support/catch2_main.cpp PROPERTIES COMPILE_OPTIONS "-O0;-g0;-fno-sanitize=all")
endif()

# The GPU pipeline's own source, built for the CPU against the system's Thrust.
set_source_files_properties(kernels/host_device.cpp PROPERTIES COMPILE_DEFINITIONS THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_TBB)
if(BURIN_SANITIZE)
  # Thrust 1.17 picks an overload by binding a reference to a null pointer. ASan still catches a real access.
  set_source_files_properties(kernels/host_device.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=null)
endif()

# Makes writes fail, or kills the process in the middle of one.
add_library(burin_faults MODULE support/faults.cpp)
target_compile_options(burin_faults PRIVATE -fno-sanitize=all)
target_link_options(burin_faults PRIVATE -fno-sanitize=all)
target_link_libraries(burin_faults PRIVATE ${CMAKE_DL_LIBS})

add_test(NAME burin_tests COMMAND burin_tests)
