# A change in what the companion robot is doing.
std_msgs/Header header
string behaviour   # come, away, fetch, sit or stand
string state       # started, done, stopped or refused
string reason      # why it was stopped or refused
