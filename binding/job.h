// Calls that compute off the event loop. Their order is lib/'s business: a job starts when told to.
// They run on the project's own pool, since long work on libuv's would hold up files and DNS.
#pragma once

#include <napi.h>

namespace texelkit {

// Sets up the state of one environment: the main thread's, or a worker's.
void initJobs(Napi::Env env);

// (session, operation, params) -> job. Captures the arguments.
Napi::Value createJob(const Napi::CallbackInfo& info);
// (job, session, handles, abortable, allocate, onDone(error, result), onProgress?)
Napi::Value startJob(const Napi::CallbackInfo& info);
// (job). A job that has not started gives up its arguments; one that runs ends early, with ABORTED.
Napi::Value abortJob(const Napi::CallbackInfo& info);

}  // namespace texelkit
