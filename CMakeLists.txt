cmake_minimum_required(VERSION 3.16)
project(kinaware)

# pip installs the Python code itself, and wants only the generated messages from here.
option(KINAWARE_MESSAGES_ONLY "Build and install nothing but the interfaces" OFF)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(std_msgs REQUIRED)
find_package(service_msgs QUIET)  # Humble has none

include(wheels/include_folders.cmake)
keep_existing_include_folders(builtin_interfaces service_msgs std_msgs)

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES builtin_interfaces std_msgs)
# A unity build is several times faster, but this target's files use the same static names.
set_target_properties(${PROJECT_NAME}__rosidl_generator_c PROPERTIES UNITY_BUILD OFF)

if(NOT KINAWARE_MESSAGES_ONLY)
  # After the generated package, whose empty __init__.py ours replaces. That would be skipped as
  # up to date if the two had the same time stamp, so it is removed first.
  if(NOT AMENT_CMAKE_SYMLINK_INSTALL)
    install(CODE "file(REMOVE \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${PYTHON_INSTALL_DIR}/${PROJECT_NAME}/__init__.py\")")
  endif()
  install(DIRECTORY src/kinaware/ DESTINATION ${PYTHON_INSTALL_DIR}/${PROJECT_NAME}
    # What `make` generated in the source tree belongs to another Python and another ROS.
    PATTERN __pycache__ EXCLUDE PATTERN msg EXCLUDE PATTERN srv EXCLUDE PATTERN *.so EXCLUDE)
  install(DIRECTORY launch config DESTINATION share/${PROJECT_NAME})

  function(install_executable name module entry destination)
    file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/executables/${name}
      "#!${Python3_EXECUTABLE}\nfrom ${module} import ${entry}\n\n${entry}()\n")
    file(COPY ${CMAKE_CURRENT_BINARY_DIR}/executables/${name}
      DESTINATION ${CMAKE_CURRENT_BINARY_DIR}/bin
      FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/bin/${name} DESTINATION ${destination})
  endfunction()

  find_package(Python3 REQUIRED COMPONENTS Interpreter)
  install_executable(kinaware kinaware.cli.main main bin)
  set(node_table src/kinaware/nodes/table.txt)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${node_table})
  file(STRINGS ${node_table} rows REGEX "^[a-z0-9_]+_node")
  foreach(row ${rows})
    string(REGEX MATCH "^[a-z0-9_]+" name "${row}")
    install_executable(${name} kinaware.nodes.runtime.executable main lib/${PROJECT_NAME})
  endforeach()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
