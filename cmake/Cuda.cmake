# Sets BURIN_HAS_CUDA. A missing nvcc, or one that cannot compile C++20 here, only leaves the GPU back end out.
set(BURIN_HAS_CUDA FALSE)
if(NOT BURIN_CUDA)
  return()
endif()
include(CheckLanguage)
check_language(CUDA)
if(NOT CMAKE_CUDA_COMPILER)
  message(STATUS "burin: no nvcc, so no CUDA back end")
  return()
endif()
execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --version OUTPUT_VARIABLE nvcc_banner)
if(NOT nvcc_banner MATCHES "release (1[2-9]|[2-9][0-9])\\.")
  message(STATUS "burin: nvcc is older than CUDA 12, so no CUDA back end")
  return()
endif()

# Code for one architecture runs on the later ones of its generation. So each generation from sm_75 on is compiled
# once, and the newest architecture also as PTX, for GPUs yet to come.
if(NOT CMAKE_CUDA_ARCHITECTURES)
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE listed)
  string(REGEX MATCHALL "[0-9]+" known "${listed}")
  list(SORT known COMPARE NATURAL)
  list(POP_BACK known newest)
  set(CMAKE_CUDA_ARCHITECTURES 75-real)
  foreach(architecture IN LISTS known)
    if(architecture GREATER 75 AND architecture MATCHES "0$")
      list(APPEND CMAKE_CUDA_ARCHITECTURES ${architecture}-real)
    endif()
  endforeach()
  list(APPEND CMAKE_CUDA_ARCHITECTURES ${newest})
endif()
enable_language(CUDA)
find_package(CUDAToolkit REQUIRED)
set(BURIN_HAS_CUDA TRUE)
# CMake 3.25.1 does not know nvcc's C++20 flag.
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA_STANDARD 20)
set(CMAKE_CUDA_RUNTIME_LIBRARY None)  # each use names its own

# burin_cuda_device(TARGET EXACT_ALLOCATIONS) compiles the one file of CUDA.
function(burin_cuda_device target exact)
  add_library(${target} OBJECT kernels/gpu/cuda_device.cu)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON CUDA_VISIBILITY_PRESET hidden)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_definitions(${target} PRIVATE BURIN_EXACT_ALLOCATIONS=${exact})
  target_compile_options(${target} PRIVATE --fmad=false -Xcompiler=-ffp-contract=off
                                           $<$<BOOL:${BURIN_WERROR}>:-Werror=all-warnings>)
endfunction()

message(STATUS "burin: CUDA back end for ${CMAKE_CUDA_ARCHITECTURES}")
