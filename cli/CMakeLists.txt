find_package(CLI11 QUIET)
find_path(RECKON_EDIT_INCLUDE_DIR histedit.h)
find_library(RECKON_EDIT_LIBRARY edit)
pkg_check_modules(reckon_libevent QUIET IMPORTED_TARGET libevent)
if(NOT TARGET CLI11::CLI11 OR NOT RECKON_EDIT_INCLUDE_DIR OR NOT RECKON_EDIT_LIBRARY
   OR NOT reckon_libevent_FOUND)
  message(FATAL_ERROR "The reckon command needs CLI11, libedit and libevent. On Debian or Ubuntu:\n"
                      "  apt-get install libcli11-dev libedit-dev libevent-dev\n"
                      "To build the library alone, pass -DRECKON_BUILD_CLI=OFF.")
endif()

reckon_check_version(CLI11 "${CLI11_VERSION}" 2.1...<3)
reckon_check_version(libevent "${reckon_libevent_VERSION}" 2.1.12...<3)
reckon_report_dependencies()

# Loading a shared library takes longer than compiling a short program. So the command has its own
# copy of each of these, where the system keeps an archive beside the shared library. OpenSSL stays
# shared, since it must follow the system's updates and settings.
set(archives "")
if(RECKON_COMMAND_USES_ARCHIVES AND CMAKE_SYSTEM_NAME STREQUAL "Linux")
  set(shared ${RECKON_snappy_LIBRARY} ${RECKON_bz2_LIBRARY})
  foreach(module libutf8proc re2 libzstd zlib liblz4 yaml-0.1 libevent)
    list(APPEND shared ${reckon_${module}_LINK_LIBRARIES})
  endforeach()
  list(FILTER shared INCLUDE REGEX "/lib(snappy|bz2|utf8proc|re2|zstd|z|lz4|yaml|event)\\.so$")
  foreach(library IN LISTS shared)
    cmake_path(REPLACE_EXTENSION library a)
    if(EXISTS ${library})
      list(APPEND archives ${library})
    endif()
  endforeach()
elseif(RECKON_FOR_AUDITWHEEL)
  # Debian's shared libevent takes arc4random from glibc 2.36, which would shut older systems out.
  # Its archive can take that from libbsd, which libedit brings anyway.
  set(archives -l:libevent.a -lbsd)
endif()

# The playground's page is compiled in. It is written while configuring, so that clang-tidy finds it
# without a build.
file(GLOB page_files CONFIGURE_DEPENDS playground/page/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page_files})
set(statements "")
foreach(file IN LISTS page_files)
  cmake_path(GET file FILENAME name)
  file(READ ${file} content)
  string(APPEND statements "files.push_back({\"${name}\", R\"page(${content})page\"});\n")
endforeach()
file(CONFIGURE OUTPUT generated/page_files.inc CONTENT "@statements@" @ONLY)

reckon_find_sources(sources)
add_library(reckon_commands OBJECT ${sources})
target_include_directories(reckon_commands SYSTEM PRIVATE ${RECKON_EDIT_INCLUDE_DIR})
target_include_directories(reckon_commands PRIVATE
  ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(command_libraries fmt::fmt Threads::Threads CLI11::CLI11 ${RECKON_EDIT_LIBRARY} PkgConfig::reckon_libevent)
target_link_libraries(reckon_commands PRIVATE ${command_libraries})
reckon_apply_settings(reckon_commands)
# No row passes through this code, and optimising it would be most of its build time.
target_compile_options(reckon_commands PRIVATE -O0)
reckon_join_sources(reckon_commands commands playground repl support)

# A shared library exports nothing of reckon/internal, so the command takes the library's objects.
# They come first, since the linker keeps the first copy of an inline function, and theirs is optimised.
add_executable(reckon_cli $<TARGET_OBJECTS:reckon_vm> $<TARGET_OBJECTS:reckon_compiler>
  $<TARGET_OBJECTS:reckon_io> $<TARGET_OBJECTS:reckon_commands>)
# The loader searches the libraries in order, and most of its searches are for OpenSSL's symbols.
target_link_libraries(reckon_cli PRIVATE
  ${reckon_libcrypto_LINK_LIBRARIES} ${archives} ${RECKON_LIBRARIES} ${command_libraries})
reckon_apply_settings(reckon_cli)
# Whoever builds only the command can then install everything.
add_dependencies(reckon_cli reckon)
if(TARGET reckon_arrow)
  add_dependencies(reckon_cli reckon_arrow)
endif()
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # So that a shared library is not loaded if its archive was used.
  target_link_options(reckon_cli PRIVATE LINKER:--as-needed)
endif()
set_target_properties(reckon_cli PROPERTIES
  OUTPUT_NAME reckon
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(RECKON_INSTALL)
  install(TARGETS reckon_cli RUNTIME DESTINATION ${CMAKE_INSTALL_BINDIR})
endif()
