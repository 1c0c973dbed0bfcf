# Installs the notices that NOTICES.md names, from the Debian packages that burin is built against.
set(notices_folder ${CMAKE_INSTALL_DOCDIR}/notices)
set(notices cgal=libcgal-dev boost=libboost[0-9]*-dev gmp=libgmp-dev hdf5=libhdf5-dev libaec=libaec-dev tbb=libtbb-dev
  highway=libhwy-dev clipper=libpolyclipping-dev cli11=libcli11-dev fmt=libfmt-dev fast_float=libfast-float-dev
  nlohmann-json=nlohmann-json3-dev pugixml=libpugixml-dev protozero=libprotozero-dev libzip=libzip-dev zlib=zlib1g-dev
  libdeflate=libdeflate-dev xxhash=libxxhash-dev cairo=libcairo2-dev)
if(MPI_CXX_FOUND)
  list(APPEND notices openmpi=libopenmpi-dev)
endif()

set(missing "")
foreach(notice IN LISTS notices)
  string(REGEX MATCH "(.*)=(.*)" notice ${notice})
  file(GLOB found /usr/share/doc/${CMAKE_MATCH_2}/copyright)
  if(found)
    list(GET found 0 path)
    file(REAL_PATH ${path} path)
    install(FILES ${path} DESTINATION ${notices_folder} RENAME ${CMAKE_MATCH_1})
  else()
    list(APPEND missing ${CMAKE_MATCH_1})
  endif()
endforeach()

if(BURIN_HAS_CUDA)
  # A toolkit from NVIDIA's installer has one file; one from its wheels has one for each component.
  file(REAL_PATH ${CUDAToolkit_BIN_DIR}/.. toolkit)
  file(GLOB_RECURSE wheels RELATIVE ${toolkit} ${toolkit}/dist-info/License*)
  list(FILTER wheels INCLUDE REGEX "runtime|cccl")
  file(GLOB found RELATIVE ${toolkit} ${toolkit}/EULA* ${toolkit}/LICENSE*)
  foreach(path IN LISTS found wheels)
    string(REPLACE / - name ${path})
    install(FILES ${toolkit}/${path} DESTINATION ${notices_folder}/cuda RENAME ${name})
  endforeach()
  if(NOT found AND NOT wheels)
    list(APPEND missing cuda)
  endif()
endif()

if(missing)
  list(JOIN missing ", " missing)
  install(CODE "message(WARNING \"burin: add the notices of these libraries before you pass this on: ${missing}\")")
endif()
