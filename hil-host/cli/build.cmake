add_executable(hil ${CMAKE_CURRENT_LIST_DIR}/main.c)
target_link_libraries(hil PRIVATE hil_host)
# Or each worker of a campaign would look every function up anew.
target_link_options(hil PRIVATE LINKER:-z,now)
add_dependencies(hil hil-target)
install(TARGETS hil)
