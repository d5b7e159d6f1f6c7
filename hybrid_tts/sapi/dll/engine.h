/* The engine's process: Python, as a child that only its parent can reach. */

#include <windows.h>

#define MAX_MESSAGE (64u << 20) /* bytes, each way */
#define GARBLED HRESULT_FROM_WIN32(ERROR_INVALID_DATA)

/* What `hybrid-tts sapi add` stored for this user. */
typedef struct {
    WCHAR command[4096];
    WCHAR folder[1024];
    DWORD sample_rate;
    DWORD timeout; /* milliseconds for one answer */
} Settings;

/* All zero while there is no process. The thread owns the messages while `is_busy`. */
typedef struct {
    HANDLE job, process, input, output, thread, asked, answered;
    BYTE *request, *reply;
    DWORD request_size, reply_size;
    HRESULT result;
    ULONGLONG deadline;
    BOOL is_busy, has_answered;
    volatile LONG is_ending;
} Engine;

HRESULT read_settings(const WCHAR *voice, Settings *settings);
HRESULT engine_start(Engine *engine, const Settings *settings);
void engine_stop(Engine *engine);
/* Takes over `request`, which is from `allocate`. The engine must not be busy. */
void engine_ask(Engine *engine, const Settings *settings, BYTE *request, DWORD size);
/* Waits a moment. S_OK: `reply` is whole. S_FALSE: not yet. Else it is dead, garbled or late. */
HRESULT engine_poll(Engine *engine);

static inline void *allocate(SIZE_T size) {
    return HeapAlloc(GetProcessHeap(), HEAP_ZERO_MEMORY, size);
}

static inline void release(void *memory) {
    if (memory) HeapFree(GetProcessHeap(), 0, memory);
}
