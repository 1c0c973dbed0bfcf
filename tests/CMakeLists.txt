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
set_source_files_properties(kernels/host_device.cpp oracle/oracle.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_definitions(burin_tests PRIVATE BURIN_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(burin_tests PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(burin_tests PRIVATE burin_for_programs CGAL::CGAL)

# The installed interface, through the shared library alone.
add_executable(burin_api_tests api/plan_test.cpp)
target_compile_definitions(burin_api_tests PRIVATE BURIN_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(burin_api_tests PRIVATE $<$<CONFIG:Release>:-O1>)
target_include_directories(burin_api_tests PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(burin_api_tests PRIVATE burin TBB::tbb Threads::Threads)

set(catch_main Catch2::Catch2WithMain)
if(NOT TARGET ${catch_main})
  set(catch_main burin_catch_main)
  add_library(burin_catch_main OBJECT support/catch2_main.cpp)
  target_compile_options(burin_catch_main PRIVATE -O0 -g0 -fno-sanitize=all)
endif()
target_link_libraries(burin_tests PRIVATE ${catch_main})
target_link_libraries(burin_api_tests PRIVATE ${catch_main})

# The GPU pipeline's own source, built for the CPU against the system's Thrust.
set_source_files_properties(kernels/host_device.cpp PROPERTIES COMPILE_DEFINITIONS THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_TBB)
if(BURIN_SANITIZE)
  # Thrust 1.17 picks an overload by binding a reference to a null pointer. ASan still catches a real access.
  set_source_files_properties(kernels/host_device.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=null)
endif()

# Stand-ins for failing disks and strict systems, which the tests preload.
add_custom_target(burin_mocks)
foreach(mock faults lossy_disk nfs_pages refusals)
  add_library(burin_${mock} MODULE mocks/${mock}.cpp)
  target_compile_options(burin_${mock} PRIVATE -fno-sanitize=all)
  target_link_options(burin_${mock} PRIVATE -fno-sanitize=all)
  target_link_libraries(burin_${mock} PRIVATE ${CMAKE_DL_LIBS})
  add_dependencies(burin_mocks burin_${mock})
endforeach()

add_test(NAME burin_tests COMMAND burin_tests)
add_test(NAME burin_api_tests COMMAND burin_api_tests)
