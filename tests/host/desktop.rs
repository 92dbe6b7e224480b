//! An X11 window for the plugin's editor to open in.

use crate::host::Plugin;
use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ConnectionExt, CreateWindowAux, EventMask, ImageFormat, KEY_PRESS_EVENT, KeyPressEvent,
    WindowClass,
};
use x11rb::rust_connection::RustConnection;

pub struct Desktop {
    connection: RustConnection,
    window: u32,
}

impl Desktop {
    /// `None` without a display.
    pub fn new() -> Option<Self> {
        let (connection, screen) = x11rb::connect(None).ok()?;
        let (root, window) =
            (connection.setup().roots[screen].root, connection.generate_id().ok()?);
        let options = CreateWindowAux::new()
            .override_redirect(1)
            .background_pixel(0)
            .event_mask(EventMask::KEY_PRESS);
        connection
            .create_window(
                0,
                window,
                root,
                0,
                0,
                1200,
                800,
                0,
                WindowClass::INPUT_OUTPUT,
                0,
                &options,
            )
            .ok()?;
        connection.map_window(window).ok()?.check().ok()?;
        Some(Self { connection, window })
    }

    #[allow(unsafe_code, reason = "the host interface takes the parent window as a raw handle")]
    pub fn open(&self, plugin: &mut Plugin) -> PluginGui {
        let gui: PluginGui = plugin.extension();
        let handle = plugin.instance.plugin_handle();
        gui.create(&handle, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })
            .unwrap();
        // SAFETY: callers close the editor before they drop the desktop, and with it the window.
        unsafe { gui.set_parent(&handle, Window::from_x11_handle(self.window.into())) }.unwrap();
        gui.show(&handle).unwrap();
        gui
    }

    /// Sends a key to the editor's window, as if that had the focus.
    pub fn press_key(&self, code: u8) {
        let editor = self.connection.query_tree(self.window).unwrap().reply().unwrap().children[0];
        let key = KeyPressEvent {
            response_type: KEY_PRESS_EVENT,
            detail: code,
            event: editor,
            ..Default::default()
        };
        self.connection
            .send_event(false, editor, EventMask::KEY_PRESS, key)
            .unwrap()
            .check()
            .unwrap();
    }

    /// A key that has reached the host's window.
    pub fn received_key(&self) -> Option<u8> {
        match self.connection.poll_for_event().unwrap()? {
            Event::KeyPress(key) => Some(key.detail),
            _ => None,
        }
    }

    /// Red, green and blue.
    pub fn pixel(&self, x: i16, y: i16) -> [u8; 3] {
        let image = self
            .connection
            .get_image(ImageFormat::Z_PIXMAP, self.window, x, y, 1, 1, u32::MAX)
            .unwrap()
            .reply()
            .unwrap();
        [image.data[2], image.data[1], image.data[0]]
    }
}
