cmake_minimum_required(VERSION 3.25)
file(STRINGS io/version.hpp version REGEX "kVersion")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(burin VERSION ${version} DESCRIPTION "Hatching engine for laser powder bed fusion" LANGUAGES CXX)

option(BURIN_CUDA "Build the CUDA back end if nvcc is found" ON)
option(BURIN_MPI "Share runs among MPI ranks if MPI is found" ON)
option(BURIN_TESTS "Build the tests and benchmarks" OFF)
option(BURIN_WERROR "Treat warnings as errors" OFF)
option(BURIN_WHOLE_LAYERS "Compile each layer as one file: less work in all, but more after each edit" OFF)
option(BURIN_FUZZ "Build the libFuzzer program; needs Clang" OFF)
set(BURIN_SANITIZE "" CACHE STRING "What to pass to -fsanitize=")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(cmake/Dependencies.cmake)
include(cmake/Cuda.cmake)
include(cmake/Embed.cmake)
include(cmake/Targets.cmake)

# Fused multiply-adds would make the points depend on the processor.
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off;-fno-math-errno;-fno-trapping-math>")
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64 AND NOT CMAKE_CXX_FLAGS MATCHES -march)
  add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-march=x86-64-v2>)  # SSE4.2; wider sets are chosen at run time
endif()
if(BURIN_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
if(BURIN_SANITIZE)
  add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-fsanitize=${BURIN_SANITIZE};-fno-sanitize-recover=all>")
  add_link_options(-fsanitize=${BURIN_SANITIZE})
  # Our own assertions hold in any build type, and the standard library checks indices.
  add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-UNDEBUG;-D_GLIBCXX_ASSERTIONS>")
endif()

burin_layer(burin_kernels kernels EXCEPT /no_cuda)
target_link_libraries(burin_kernels PUBLIC TBB::tbb hwy::hwy)
# Highway includes these files once for each instruction set.
set_source_files_properties(kernels/cpu/simd.cpp kernels/cpu/measure.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(BURIN_HAS_CUDA)
  target_sources(burin_kernels PRIVATE kernels/gpu/cuda_backend.cu)
  target_compile_options(burin_kernels PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${BURIN_NVCC_FLAGS}>")
  set_target_properties(burin_kernels PROPERTIES CUDA_COMPILER_LAUNCHER "${PROJECT_SOURCE_DIR}/cmake/log-ptxas;${PROJECT_BINARY_DIR}/ptxas.log")
  # The static runtime looks for the driver only when asked, so the program starts without one.
  target_link_libraries(burin_kernels PUBLIC CUDA::cudart_static)
else()
  target_sources(burin_kernels PRIVATE kernels/gpu/no_cuda.cpp)
endif()

burin_layer(burin_host host EXCEPT /host/cgal/)
target_link_libraries(burin_host PUBLIC burin_kernels fmt::fmt PRIVATE PkgConfig::Clipper)
# CGAL's flags would slow the rest of the geometry, so only these files get them.
burin_layer(burin_cgal host/cgal)
target_link_libraries(burin_cgal PRIVATE CGAL::CGAL fmt::fmt)

burin_layer(burin_io io)
target_link_libraries(burin_io PUBLIC burin_host nlohmann_json::nlohmann_json
  PRIVATE pugixml::pugixml FastFloat::fast_float ZLIB::ZLIB PkgConfig::Zip PkgConfig::XxHash PkgConfig::Deflate
          PkgConfig::Cairo)
target_include_directories(burin_io SYSTEM PRIVATE ${Hdf5_INCLUDE_DIRS})
burin_embed(burin_io datasets/profiles/*.json io/report/page/*)

burin_layer(burin_run run)
target_link_libraries(burin_run PUBLIC burin_io)
if(MPI_CXX_FOUND)
  target_compile_definitions(burin_run PRIVATE BURIN_WITH_MPI)
  target_link_libraries(burin_run PRIVATE MPI::MPI_CXX)
endif()

# All below the command line, but for HDF5, which programs and the library link differently.
add_library(burin_core STATIC)
target_link_libraries(burin_core PUBLIC burin_kernels burin_cgal burin_host burin_io burin_run)
add_library(burin_for_programs INTERFACE)
target_link_libraries(burin_for_programs INTERFACE burin_core burin_hdf5)

burin_layer(burin_cli cli)
target_link_libraries(burin_cli PUBLIC burin_for_programs PRIVATE CLI11::CLI11)
target_compile_options(burin_cli PRIVATE $<$<CONFIG:Release>:-O1>)
add_executable(burin_program)
target_link_libraries(burin_program PRIVATE burin_cli)
set_target_properties(burin_program PROPERTIES OUTPUT_NAME burin)

# The installed library: one header, and nothing else visible.
burin_layer(burin_api api)
target_include_directories(burin_api PRIVATE api/include)
target_link_libraries(burin_api PRIVATE burin_core)
add_library(burin SHARED)
add_library(burin::burin ALIAS burin)
target_link_libraries(burin PRIVATE burin_api burin_core PkgConfig::Hdf5)
target_link_options(burin PRIVATE LINKER:--exclude-libs,ALL)
target_include_directories(burin INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/api/include> $<INSTALL_INTERFACE:include>)
target_compile_features(burin INTERFACE cxx_std_17)
set_target_properties(burin PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Install.cmake)
else()
  set_target_properties(burin_cli burin_program PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
if(BURIN_TESTS)
  enable_testing()
  add_subdirectory(bench)
  add_subdirectory(tests)
endif()
