/* Starting the engine, and exchanging messages with it over anonymous pipes. */

#include "engine.h"

#include <sddl.h>

#define MAGIC 0x31535448 /* "HTS1", before the size of each message */
#define POLL_MILLISECONDS 10
#define END_MILLISECONDS 2000
#define START_TIMEOUTS 6 /* the first answer waits for Python and the voice to load */

typedef union {
    TOKEN_USER user;
    TOKEN_MANDATORY_LABEL label;
    BYTE room[sizeof(TOKEN_USER) + SECURITY_MAX_SID_SIZE];
} TokenSid;

static HRESULT last_error(void) {
    DWORD code = GetLastError();
    return code ? HRESULT_FROM_WIN32(code) : E_FAIL;
}

static void close_handle(HANDLE handle) {
    if (handle && handle != INVALID_HANDLE_VALUE) CloseHandle(handle);
}

/* `before`, the SID of the token's user, and `after`. */
static BOOL with_user(HANDLE token, WCHAR *text, const WCHAR *before, const WCHAR *after) {
    TokenSid found;
    DWORD size;
    WCHAR *sid;
    if (!GetTokenInformation(token, TokenUser, &found, sizeof found, &size) ||
        !ConvertSidToStringSidW(found.user.User.Sid, &sid))
        return FALSE;
    lstrcatW(lstrcatW(lstrcpyW(text, before), sid), after);
    LocalFree(sid);
    return TRUE;
}

/* The command comes from the registry of the account that will run it, so no account runs
   another's. HKEY_CURRENT_USER would not do: in a service, it may be an impersonated user's. */
HRESULT read_settings(const WCHAR *voice, Settings *settings) {
    WCHAR path[400];
    HANDLE token;
    if (lstrlenW(voice) > 100) return E_INVALIDARG;
    if (!OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &token)) return last_error();
    BOOL is_known = with_user(token, path, L"", L"\\Software\\hybrid-tts\\Voices\\");
    CloseHandle(token);
    if (!is_known) return E_ACCESSDENIED;
    lstrcatW(path, voice);
    struct {
        const WCHAR *name;
        DWORD type;
        void *value;
        DWORD size;
    } values[] = {
        {L"Command", RRF_RT_REG_SZ, settings->command, sizeof settings->command},
        {L"Folder", RRF_RT_REG_SZ, settings->folder, sizeof settings->folder},
        {L"SampleRate", RRF_RT_REG_DWORD, &settings->sample_rate, sizeof(DWORD)},
        {L"Timeout", RRF_RT_REG_DWORD, &settings->timeout, sizeof(DWORD)},
    };
    for (unsigned i = 0; i < ARRAYSIZE(values); i++) {
        LSTATUS status = RegGetValueW(HKEY_USERS, path, values[i].name, values[i].type, NULL,
                                      values[i].value, &values[i].size);
        if (status == ERROR_FILE_NOT_FOUND) return E_ACCESSDENIED; /* another account's voice */
        if (status) return HRESULT_FROM_WIN32(status);
    }
    return S_OK;
}

/* An administrator's token gives what it makes to the Administrators, which the lowered one is
   no longer among. Without this, the child could not open its own objects. */
static BOOL give_to_user(HANDLE token) {
    WCHAR text[300];
    TokenSid found;
    DWORD size;
    PSECURITY_DESCRIPTOR descriptor;
    TOKEN_DEFAULT_DACL access;
    BOOL is_present, is_default;
    if (!GetTokenInformation(token, TokenUser, &found, sizeof found, &size) ||
        !with_user(token, text, L"D:(A;;GA;;;SY)(A;;GA;;;", L")") ||
        !ConvertStringSecurityDescriptorToSecurityDescriptorW(text, SDDL_REVISION_1, &descriptor,
                                                              NULL))
        return FALSE;
    BOOL ok =
        GetSecurityDescriptorDacl(descriptor, &is_present, &access.DefaultDacl, &is_default) &&
        SetTokenInformation(token, TokenDefaultDacl, &access, sizeof access);
    LocalFree(descriptor);
    TOKEN_OWNER owner = {found.user.User.Sid};
    SetTokenInformation(token, TokenOwner, &owner, sizeof owner); /* it grants nothing more */
    return ok;
}

/* Any of the user's programs can change their Python, so it must not inherit the rights of an
   elevated caller, or a screen reader's UI access. `lowered` stays NULL for an ordinary caller. */
static BOOL ordinary_token(HANDLE *lowered) {
    SID medium = {
        SID_REVISION, 1, {SECURITY_MANDATORY_LABEL_AUTHORITY}, {SECURITY_MANDATORY_MEDIUM_RID}};
    TOKEN_MANDATORY_LABEL label = {{&medium, SE_GROUP_INTEGRITY}};
    DWORD rights = TOKEN_QUERY | TOKEN_DUPLICATE | TOKEN_ASSIGN_PRIMARY | TOKEN_ADJUST_DEFAULT;
    DWORD size, has_ui_access = 0, none = 0;
    TokenSid level;
    HANDLE own;
    if (!OpenProcessToken(GetCurrentProcess(), rights, &own)) return FALSE;
    BOOL ok = GetTokenInformation(own, TokenIntegrityLevel, &level, sizeof level, &size);
    if (ok && *GetSidSubAuthority(level.label.Label.Sid, 0) > SECURITY_MANDATORY_MEDIUM_RID) {
        GetTokenInformation(own, TokenUIAccess, &has_ui_access, sizeof has_ui_access, &size);
        ok = CreateRestrictedToken(own, DISABLE_MAX_PRIVILEGE | LUA_TOKEN, 0, NULL, 0, NULL, 0,
                                   NULL, lowered) &&
             give_to_user(*lowered) &&
             (!has_ui_access || SetTokenInformation(*lowered, TokenUIAccess, &none, sizeof none)) &&
             SetTokenInformation(*lowered, TokenIntegrityLevel, &label,
                                 sizeof label + sizeof medium);
    }
    CloseHandle(own);
    return ok;
}

/* The child inherits `streams` and nothing else, and is in the job before it runs. */
static HRESULT start_process(Engine *engine, const Settings *settings, HANDLE streams[3]) {
    STARTUPINFOEXW start = {{.cb = sizeof start,
                             .dwFlags = STARTF_USESTDHANDLES | STARTF_FORCEOFFFEEDBACK,
                             .hStdInput = streams[0],
                             .hStdOutput = streams[1],
                             .hStdError = streams[2]},
                            NULL};
    DWORD flags = CREATE_NO_WINDOW | CREATE_SUSPENDED | EXTENDED_STARTUPINFO_PRESENT;
    PROCESS_INFORMATION child = {0};
    HANDLE token = NULL;
    SIZE_T size = 0;
    InitializeProcThreadAttributeList(NULL, 1, 0, &size);
    WCHAR *command = allocate(sizeof settings->command); /* CreateProcess writes to it */
    start.lpAttributeList = allocate(size);
    BOOL has_list = command && start.lpAttributeList &&
                    InitializeProcThreadAttributeList(start.lpAttributeList, 1, 0, &size);
    BOOL ok = has_list && ordinary_token(&token) &&
              UpdateProcThreadAttribute(start.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST,
                                        streams, 3 * sizeof(HANDLE), NULL, NULL);
    for (int i = 0; i < 3; i++)
        ok = ok && SetHandleInformation(streams[i], HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
    if (ok) {
        lstrcpyW(command, settings->command);
        ok = token ? CreateProcessAsUserW(token, NULL, command, NULL, NULL, TRUE, flags, NULL,
                                          settings->folder, &start.StartupInfo, &child)
                   : CreateProcessW(NULL, command, NULL, NULL, TRUE, flags, NULL, settings->folder,
                                    &start.StartupInfo, &child);
    }
    engine->process = child.hProcess;
    ok = ok && AssignProcessToJobObject(engine->job, child.hProcess) &&
         ResumeThread(child.hThread) != (DWORD)-1;
    HRESULT result = ok ? S_OK : last_error();
    close_handle(child.hThread);
    close_handle(token);
    if (has_list) DeleteProcThreadAttributeList(start.lpAttributeList);
    release(start.lpAttributeList);
    release(command);
    return result;
}

static BOOL read_all(HANDLE pipe, void *bytes, DWORD size) {
    for (DWORD done = 0, count; done < size; done += count)
        if (!ReadFile(pipe, (BYTE *)bytes + done, size - done, &count, NULL)) return FALSE;
    return TRUE;
}

static HRESULT exchange(Engine *engine) {
    DWORD header[2] = {MAGIC, engine->request_size}, count;
    if (!WriteFile(engine->input, header, sizeof header, &count, NULL) ||
        !WriteFile(engine->input, engine->request, engine->request_size, &count, NULL) ||
        !read_all(engine->output, header, sizeof header))
        return last_error();
    if (header[0] != MAGIC || header[1] > MAX_MESSAGE) return GARBLED;
    release(engine->reply);
    engine->reply = allocate(engine->reply_size = header[1]);
    if (!engine->reply) return E_OUTOFMEMORY;
    return read_all(engine->output, engine->reply, engine->reply_size) ? S_OK : last_error();
}

/* An anonymous pipe has no timeout, so this thread blocks in place of the caller's. */
static DWORD WINAPI run_exchanges(void *argument) {
    Engine *engine = argument;
    while (WaitForSingleObject(engine->asked, INFINITE) == WAIT_OBJECT_0 && !engine->is_ending) {
        engine->result = exchange(engine);
        SetEvent(engine->answered);
    }
    return 0;
}

HRESULT engine_start(Engine *engine, const Settings *settings) {
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {0};
    limits.BasicLimitInformation.LimitFlags =
        JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION;
    HANDLE streams[3] = {NULL, NULL, NULL};
    streams[2] = CreateFileW(L"NUL", GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_WRITE, NULL,
                             OPEN_EXISTING, 0, NULL);
    BOOL ok = streams[2] != INVALID_HANDLE_VALUE && (engine->job = CreateJobObjectW(NULL, NULL)) &&
              SetInformationJobObject(engine->job, JobObjectExtendedLimitInformation, &limits,
                                      sizeof limits) &&
              CreatePipe(&streams[0], &engine->input, NULL, 1 << 16) &&
              CreatePipe(&engine->output, &streams[1], NULL, 1 << 16) &&
              (engine->asked = CreateEventW(NULL, FALSE, FALSE, NULL)) &&
              (engine->answered = CreateEventW(NULL, FALSE, FALSE, NULL)) &&
              (engine->thread = CreateThread(NULL, 0, run_exchanges, engine, 0, NULL));
    HRESULT result = ok ? start_process(engine, settings, streams) : last_error();
    for (int i = 0; i < 3; i++) close_handle(streams[i]);
    if (FAILED(result)) engine_stop(engine);
    return result;
}

void engine_stop(Engine *engine) {
    if (engine->job) TerminateJobObject(engine->job, 1);
    if (engine->process) {
        TerminateProcess(engine->process, 1); /* it may not have joined the job */
        WaitForSingleObject(engine->process, END_MILLISECONDS);
    }
    if (engine->thread) {
        InterlockedExchange(&engine->is_ending, TRUE);
        SetEvent(engine->asked);
        /* Its pipe stays open if another child of the caller inherited the far end by chance. */
        int tries = END_MILLISECONDS / POLL_MILLISECONDS;
        while (WaitForSingleObject(engine->thread, POLL_MILLISECONDS) == WAIT_TIMEOUT && --tries)
            CancelSynchronousIo(engine->thread);
        if (!tries) TerminateThread(engine->thread, 1); /* it must not outlive `engine` */
    }
    HANDLE handles[] = {engine->job,    engine->process, engine->input,   engine->output,
                        engine->thread, engine->asked,   engine->answered};
    for (unsigned i = 0; i < ARRAYSIZE(handles); i++) close_handle(handles[i]);
    release(engine->request);
    release(engine->reply);
    *engine = (Engine){0};
}

void engine_ask(Engine *engine, const Settings *settings, BYTE *request, DWORD size) {
    release(engine->request);
    engine->request = request;
    engine->request_size = size;
    engine->deadline = GetTickCount64() +
                       (ULONGLONG)settings->timeout * (engine->has_answered ? 1 : START_TIMEOUTS);
    engine->is_busy = TRUE;
    SetEvent(engine->asked);
}

HRESULT engine_poll(Engine *engine) {
    HANDLE handles[] = {engine->answered, engine->process};
    switch (WaitForMultipleObjects(2, handles, FALSE, POLL_MILLISECONDS)) {
    case WAIT_OBJECT_0:
        engine->is_busy = FALSE;
        engine->has_answered = TRUE;
        return engine->result;
    case WAIT_TIMEOUT:
        return GetTickCount64() < engine->deadline ? S_FALSE : HRESULT_FROM_WIN32(ERROR_TIMEOUT);
    default:
        return HRESULT_FROM_WIN32(ERROR_BROKEN_PIPE);
    }
}
