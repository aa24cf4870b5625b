find_package(CLI11 QUIET)
find_path(RECKON_EDIT_INCLUDE_DIR histedit.h)
find_library(RECKON_EDIT_LIBRARY edit)
if(NOT TARGET CLI11::CLI11 OR NOT RECKON_EDIT_INCLUDE_DIR OR NOT RECKON_EDIT_LIBRARY)
  message(FATAL_ERROR "The reckon command needs CLI11 and libedit. On Debian or Ubuntu:\n"
                      "  apt-get install libcli11-dev libedit-dev\n"
                      "To build the library alone, pass -DRECKON_BUILD_CLI=OFF.")
endif()

file(GLOB command_sources CONFIGURE_DEPENDS commands/*.cpp repl/*.cpp support/*.cpp)
add_executable(reckon_cli main.cpp ${command_sources})
target_include_directories(reckon_cli SYSTEM PRIVATE ${RECKON_EDIT_INCLUDE_DIR})
target_include_directories(reckon_cli PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
if(BUILD_SHARED_LIBS)
  # The shared library exports nothing of reckon/internal, so the command has its own copy.
  target_sources(reckon_cli PRIVATE
    $<TARGET_OBJECTS:reckon_vm> $<TARGET_OBJECTS:reckon_compiler> $<TARGET_OBJECTS:reckon_io>)
  target_include_directories(reckon_cli PRIVATE ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(reckon_cli PRIVATE ${RECKON_LIBRARIES})
else()
  target_link_libraries(reckon_cli PRIVATE reckon::reckon)
endif()
target_link_libraries(reckon_cli PRIVATE fmt::fmt Threads::Threads CLI11::CLI11 ${RECKON_EDIT_LIBRARY})
reckon_apply_settings(reckon_cli)
if(TARGET reckon_arrow)
  add_dependencies(reckon_cli reckon_arrow)
endif()
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # So that libhwy is not loaded; see vm/columns/kernels/vectors.cpp.
  target_link_options(reckon_cli PRIVATE LINKER:--as-needed)
endif()
set_target_properties(reckon_cli PROPERTIES
  OUTPUT_NAME reckon
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# No row passes through these, and optimising them is most of the command's build time.
set_source_files_properties(${command_sources} PROPERTIES COMPILE_OPTIONS -O0)

if(RECKON_INSTALL)
  install(TARGETS reckon_cli RUNTIME DESTINATION ${CMAKE_INSTALL_BINDIR})
endif()
