# Compiles the files of each folder as one, which takes a third of the time; or, with BURIN_WHOLE_LAYERS, those of each
# layer. So names that are private to a file must still differ within its layer.
function(burin_group_sources target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  if(BURIN_WHOLE_LAYERS)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# The warnings that the source, unlike the tests, is held to.
function(burin_warn target)
  set(flags -Wall -Wextra -Wconversion $<$<BOOL:${BURIN_WERROR}>:-Werror>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12")
    list(APPEND flags -Wno-restrict)  # GCC 12 warns falsely inside std::string (its bug 105329)
  endif()
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
endfunction()

# burin_layer(TARGET FOLDER [EXCEPT REGEX]) builds every .cpp under a folder of the source.
function(burin_layer target folder)
  cmake_parse_arguments(PARSE_ARGV 2 given "" EXCEPT "")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(given_EXCEPT)
    list(FILTER sources EXCLUDE REGEX ${given_EXCEPT})
  endif()
  add_library(${target} OBJECT ${sources})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden
                                             VISIBILITY_INLINES_HIDDEN ON)
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR})
  burin_group_sources(${target} ${sources})
  burin_warn(${target})
endfunction()
