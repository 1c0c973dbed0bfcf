# Compiles text files into a target, as the definition of embeddedFiles() in io/files/embedded.hpp.
function(burin_embed target)
  file(GLOB paths CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${ARGN})
  set(entries "")
  foreach(path IN LISTS paths)
    file(READ ${PROJECT_SOURCE_DIR}/${path} contents)
    string(APPEND entries "      {\"${path}\", R\"embedded(${contents})embedded\"},\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  endforeach()
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/embedded.cpp @ONLY CONTENT [[
#include "io/files/embedded.hpp"

std::span<const burin::EmbeddedFile> burin::embeddedFiles() {
  static const EmbeddedFile files[] = {
@entries@  };
  return files;
}
]])
  target_sources(${target} PRIVATE ${PROJECT_BINARY_DIR}/embedded.cpp)
endfunction()
