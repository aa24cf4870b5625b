# The library, its headers, a CMake package, reckon.pc and a Debian package.
include(CMakePackageConfigHelpers)

# Only the users of a static library link its dependencies themselves.
if(BUILD_SHARED_LIBS)
  set(RECKON_IS_STATIC FALSE)
else()
  set(RECKON_IS_STATIC TRUE)
endif()

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/reckon)
install(TARGETS reckon EXPORT reckonTargets)
install(DIRECTORY include/reckon TYPE INCLUDE PATTERN internal EXCLUDE)
install(EXPORT reckonTargets NAMESPACE reckon:: DESTINATION ${package_dir})

configure_package_config_file(cmake/reckonConfig.cmake.in reckonConfig.cmake
  INSTALL_DESTINATION ${package_dir})
write_basic_package_version_file(reckonConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/reckonConfig.cmake ${PROJECT_BINARY_DIR}/reckonConfigVersion.cmake
  DESTINATION ${package_dir})

# The prefix is relative to the file, so that `cmake --install --prefix` may choose any.
cmake_path(RELATIVE_PATH CMAKE_INSTALL_PREFIX BASE_DIRECTORY ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
  OUTPUT_VARIABLE RECKON_PC_TO_PREFIX)
cmake_path(APPEND RECKON_PC_LIBDIR "\${prefix}" ${CMAKE_INSTALL_LIBDIR})
cmake_path(APPEND RECKON_PC_INCLUDEDIR "\${prefix}" ${CMAKE_INSTALL_INCLUDEDIR})
if(RECKON_IS_STATIC)
  list(JOIN RECKON_MODULES " " modules)
  set(RECKON_PC_REQUIRES "fmt simdjson ${modules}")
  # A C compiler does not add the C++ runtime by itself.
  set(runtime ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
  list(FILTER runtime INCLUDE REGEX "^(stdc\\+\\+|c\\+\\+|m)$")
  list(JOIN runtime " -l" runtime)
  set(RECKON_PC_LIBS "${RECKON_LINK_FLAGS} -pthread -l${runtime}")
endif()
configure_file(cmake/reckon.pc.in reckon.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/reckon.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The reckon project" CACHE STRING "The Debian package's maintainer")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "The reckon command, and the library with its C and C++ headers.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS tzdata)
  if(RECKON_IS_STATIC)
    list(JOIN RECKON_DEBIAN_PACKAGES ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
  endif()
  include(CPack)
endif()
