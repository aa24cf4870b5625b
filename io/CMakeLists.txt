reckon_find_sources(sources)
list(FILTER sources EXCLUDE REGEX "/columnar/plugin/")
add_library(reckon_io OBJECT ${sources})
target_include_directories(reckon_io PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(reckon_io PRIVATE reckon_vm)
reckon_apply_settings(reckon_io)
reckon_join_sources(reckon_io bytes columnar formats pipeline)
# GCC would take the joined files for too large to inline much in.
target_compile_options(reckon_io PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=large-unit-insns=1000000>)
set_source_files_properties(bytes/compression.cpp PROPERTIES
  COMPILE_DEFINITIONS "${RECKON_FAMILY_DEFINITIONS}")
# Highway includes this file again for each instruction set.
set_source_files_properties(bytes/wide_search.cpp PROPERTIES
  SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)

# Parquet and Arrow files are read and written by a plugin, which links Apache Arrow's library.
# Few systems have that, but the Python package pyarrow carries it with its headers.
set(RECKON_ARROW_PYTHON "" CACHE FILEPATH "A Python that has pyarrow; by default that of the Python package")
set(arrow_python ${RECKON_ARROW_PYTHON})
if(NOT arrow_python AND RECKON_BUILD_PYTHON)
  set(arrow_python ${Python_EXECUTABLE})
endif()
set(pyarrow "")
# Arrow's own code has no sanitizer's checks, and they would take its memory for faults.
if(arrow_python AND NOT RECKON_SANITIZE)
  execute_process(COMMAND ${arrow_python} -c "import pyarrow; print(pyarrow.__path__[0], end='')"
    OUTPUT_VARIABLE pyarrow ERROR_QUIET)
endif()
if(pyarrow)
  file(GLOB arrow_libraries CONFIGURE_DEPENDS ${pyarrow}/libarrow.so.???? ${pyarrow}/libparquet.so.????)
  file(STRINGS ${pyarrow}/include/arrow/util/config.h arrow_version REGEX "define ARROW_VERSION_MAJOR")
  string(REGEX MATCH "[0-9]+" arrow_version "${arrow_version}")
endif()

set(plugin_name libreckon_arrow.so)
set(advice "./dev build makes it, as does CMake with -DRECKON_ARROW_PYTHON= a Python that has pyarrow 24 or later")
file(RELATIVE_PATH plugin_from_command ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
if(arrow_libraries AND arrow_version GREATER_EQUAL 24)
  file(GLOB plugin_sources CONFIGURE_DEPENDS columnar/plugin/*.cpp)
  add_library(reckon_arrow MODULE ${plugin_sources})
  target_include_directories(reckon_arrow PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
  target_include_directories(reckon_arrow SYSTEM PRIVATE ${pyarrow}/include)
  target_link_libraries(reckon_arrow PRIVATE ${arrow_libraries})
  reckon_apply_settings(reckon_arrow)
  reckon_join_sources(reckon_arrow columnar/plugin)
  # It only calls Arrow, once for each batch.
  target_compile_options(reckon_arrow PRIVATE -O0)
  set_target_properties(reckon_arrow PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} INSTALL_RPATH ${pyarrow})
  if(SKBUILD)
    set(advice "installing pyarrow ${arrow_version} with pip gives it the library that it was built for")
    if(RECKON_FOR_AUDITWHEEL)
      # auditwheel moves the command into a folder beside the package.
      set(plugin_from_command ../reckon)
    else()
      execute_process(COMMAND ${arrow_python} -c "import sys; print('../lib/python%d.%d/site-packages/reckon' % sys.version_info[:2], end='')"
        OUTPUT_VARIABLE plugin_from_command)
    endif()
    set_target_properties(reckon_arrow PROPERTIES INSTALL_RPATH "$ORIGIN/../pyarrow")
    install(TARGETS reckon_arrow LIBRARY DESTINATION reckon)
  elseif(RECKON_INSTALL)
    # It needs that pyarrow to stay where it is, so it is installed only on request.
    install(TARGETS reckon_arrow LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR} COMPONENT arrow EXCLUDE_FROM_ALL)
  endif()
  if(RECKON_BUILD_PYTHON)
    file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python/reckon)
    file(CREATE_LINK ${PROJECT_BINARY_DIR}/${plugin_name} ${PROJECT_BINARY_DIR}/python/reckon/${plugin_name} SYMBOLIC)
  endif()
elseif(RECKON_ARROW_PYTHON AND NOT RECKON_SANITIZE)
  message(WARNING "${RECKON_ARROW_PYTHON} has no pyarrow 24 or later, so Parquet and Arrow files are left out")
endif()
set_source_files_properties(columnar/arrow_library.cpp PROPERTIES COMPILE_DEFINITIONS
  "RECKON_PLUGIN_NAME=\"${plugin_name}\";RECKON_PLUGIN_FROM_COMMAND=\"${plugin_from_command}\";RECKON_PLUGIN_ADVICE=\"${advice}\"")
