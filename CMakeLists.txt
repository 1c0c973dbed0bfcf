cmake_minimum_required(VERSION 3.25)
file(STRINGS io/version.hpp version REGEX "kVersion")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(burin VERSION ${version} DESCRIPTION "Hatching engine for laser powder bed fusion" LANGUAGES CXX)

option(BURIN_CUDA "Build the CUDA back end if nvcc is found" ON)
option(BURIN_MPI "Share runs among MPI ranks if MPI is found" ON)
option(BURIN_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(BURIN_WERROR "Treat warnings as errors" OFF)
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

# Fused multiply-adds would make the points depend on the processor.
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off;-fno-math-errno;-fno-trapping-math>")
if(BURIN_SANITIZE)
  add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-fsanitize=${BURIN_SANITIZE};-fno-sanitize-recover=all>")
  add_link_options(-fsanitize=${BURIN_SANITIZE})
endif()

# Builds every .cpp in a folder of the source, with the warnings that the source is held to.
function(burin_layer name folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/no_cuda\\.cpp$")
  add_library(${name} OBJECT ${sources})
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden
                                           VISIBILITY_INLINES_HIDDEN ON)
  target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_compile_options(${name} PRIVATE
    "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wconversion;$<$<BOOL:${BURIN_WERROR}>:-Werror>>")
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12")
    # GCC 12 warns falsely inside std::string (its bug 105329).
    target_compile_options(${name} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-Wno-restrict>)
  endif()
endfunction()

burin_layer(burin_kernels kernels)
target_link_libraries(burin_kernels PUBLIC TBB::tbb hwy::hwy)
if(BURIN_HAS_CUDA)
  target_sources(burin_kernels PRIVATE kernels/gpu/cuda_backend.cu)
  target_compile_options(burin_kernels PRIVATE
    "$<$<COMPILE_LANGUAGE:CUDA>:-std=c++20;--fmad=false;-Xcompiler=-ffp-contract=off;--threads=2>")
  # The static runtime looks for the driver only when asked, so the program starts without one.
  target_link_libraries(burin_kernels PUBLIC CUDA::cudart_static)
  set_target_properties(burin_kernels PROPERTIES CUDA_STANDARD "")
else()
  target_sources(burin_kernels PRIVATE kernels/gpu/no_cuda.cpp)
endif()

burin_layer(burin_host host)
target_link_libraries(burin_host PUBLIC burin_kernels fmt::fmt PRIVATE PkgConfig::Clipper CGAL::CGAL)

burin_layer(burin_io io)
target_link_libraries(burin_io PUBLIC burin_host nlohmann_json::nlohmann_json
  PRIVATE burin_hdf5 pugixml::pugixml FastFloat::fast_float ZLIB::ZLIB PkgConfig::Zip PkgConfig::XxHash
          PkgConfig::Deflate PkgConfig::Cairo)
if(MPI_CXX_FOUND)
  set_source_files_properties(io/run/team.cpp PROPERTIES COMPILE_DEFINITIONS BURIN_WITH_MPI)
  target_link_libraries(burin_io PRIVATE MPI::MPI_CXX)
endif()
include(cmake/Embed.cmake)
burin_embed(burin_io datasets/profiles/*.json io/report/page/*)

# All below the command line. As an archive, it adds to a program only the files that the program uses.
add_library(burin_core STATIC)
target_link_libraries(burin_core PUBLIC burin_kernels burin_host burin_io)
set_target_properties(burin_core PROPERTIES OUTPUT_NAME burin_internal)

burin_layer(burin_cli cli)
target_link_libraries(burin_cli PUBLIC burin_core PRIVATE CLI11::CLI11)
add_executable(burin_program)
target_link_libraries(burin_program PRIVATE burin_cli)
set_target_properties(burin_program PROPERTIES OUTPUT_NAME burin)

# The installed library: one header, and nothing else visible.
burin_layer(burin_api api)
target_include_directories(burin_api PRIVATE api/include)
target_link_libraries(burin_api PRIVATE burin_core)
add_library(burin SHARED)
add_library(burin::burin ALIAS burin)
target_link_libraries(burin PRIVATE burin_api burin_core)
target_link_options(burin PRIVATE LINKER:--exclude-libs,ALL)
target_include_directories(burin INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/api/include> $<INSTALL_INTERFACE:include>)
target_compile_features(burin INTERFACE cxx_std_17)
set_target_properties(burin PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 1)
