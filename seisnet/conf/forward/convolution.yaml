name: convolution
